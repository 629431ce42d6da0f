"""What a rule declares for the report and the managers' sheet, without drawing either."""

import tier4cli
from tests.support import write_csv


def assessment_of(source, **settings):
    path = write_csv("stock.csv", source) if isinstance(source, list) else source
    return tier4cli.assess(tier4cli.read_stock(path, settings=settings))


def unexplained(facts, source, **settings):
    """Those of the facts that the rule's explanation of its answer lacks, each with that explanation."""
    assessment = assessment_of(source, **settings)
    explanation = assessment.rule.explain(assessment.case)
    return [(fact, explanation) for fact in facts if fact not in explanation]
