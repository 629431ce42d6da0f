"""What a meeting decided for a stock or a quota group, and what the yearly review makes of a TAC in force."""

from tier4cli.advice.decisions.checks import review_findings
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.series import Span
from tier4cli.model.decisions import Grounds
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.papers.entries import Entry


def term_of(entry: Entry) -> Span:
    """The years for which the decision stands."""
    return Span(given(entry.stands.first_year), given(entry.stands.last_year))


def place_in_term(entry: Entry) -> str:
    """Which of its years a decision is in, as in 'year 2 of 3'. Empty if it is for one year."""
    term = term_of(entry)
    return f"year {entry.stands.year - term.first + 1} of {len(term.years)}" if len(term.years) > 1 else ""


def basis_in_words(basis: Grounds | None) -> str:
    return basis.replace("-", " ") if basis else "agreed"


def standing_in_words(entry: Entry) -> str:
    """How an entry stands, for a table's cell: 'due', 'rolled over' or 'year 2 of 3', for example."""
    if entry.is_due:
        return "due"
    if entry.is_in_force:
        return place_in_term(entry) + (", to review" if entry.is_under_review else "")
    return ", ".join(filter(None, [basis_in_words(entry.stands.basis), place_in_term(entry)]))


def is_departure(entry: Entry) -> bool:
    """Whether this year's decision is other than to accept what the rule now gives."""
    is_accepted = entry.stands.basis in (Grounds.ACCEPTED, None)
    return entry.is_decided and not (is_accepted and entry.has_rules_rbc and entry.has_rules_tac)


def _figures(entry: Entry, rbc: float | None, tac: float | None) -> str:
    named = (("an RBC", rbc), ("a TAC", tac))
    return text.listed(f"{name} of {entry.weight(value)}" for name, value in named if value is not None)


def _agreed_figures(entry: Entry) -> str:
    stands = entry.stands
    return _figures(
        entry, entry.rbc if stands.is_rbc_agreed else None, entry.tac if stands.is_tac_agreed else None
    )


def _reason(entry: Entry) -> str:
    return f"The reason given: “{text.one_line(entry.stands.reason)}”" if entry.stands.reason else ""


def departure(entry: Entry) -> str:
    """A summary's line on a decision that departs from the rule, with its reason."""
    rules = _figures(entry, entry.rule_rbc, entry.rule_tac)
    return text.sentences(
        f"{text.capitalised(basis_in_words(entry.stands.basis))}, with {_figures(entry, entry.rbc, entry.tac)}"
        + (f", where the rule gives {rules}." if rules else "."),
        _reason(entry),
    )


def what_stands(entry: Entry) -> str:
    """The sentences on what was agreed, for how long and why. Empty if the entry is due."""
    if entry.is_due:
        return ""
    stands, agreed = entry.stands, _agreed_figures(entry)
    by_whom = f" ({text.one_line(stands.meeting)})" if stands.meeting else ""
    if entry.is_in_force:
        whose = "Its group's TAC" if entry.is_member else "The TAC"
        opening = (
            f"{whose} was agreed for {term_of(entry)}{by_whom}, and {stands.year} is {place_in_term(entry)}."
        )
        return text.sentences(opening, agreed and f"{entry.bare_name} has {agreed}.", _reason(entry))
    verb = {Grounds.ACCEPTED: "accepted", Grounds.ROLLED_OVER: "rolled over"}.get(stands.basis, "agreed")  # type: ignore[arg-type]
    figures = agreed or "the rule's advice"
    return text.sentences(
        f"For {term_of(entry)}, the meeting{by_whom} {verb} {figures} for {entry.bare_name}.",
        f"From that RBC, the indicative TAC is {entry.weight(entry.tac)}." if stands.steps else "",
        _reason(entry),
    )


def findings(entry: Entry) -> str:
    """The tests of the review that are met, as a clause. For a group's stock, those that its group meets."""
    holder = Entry(None, entry.group) if entry.group else entry
    holder = holder if holder.stands.review else entry
    return text.listed(review_findings(holder.stocks, holder.stands))


def review_callout(entry: Entry) -> list[Block]:
    """A callout that asks the meeting to look again at a TAC in force, if its review is triggered."""
    if not entry.is_under_review:
        return []
    words = f"{text.capitalised(findings(entry))}. The TAC stands until the meeting decides otherwise."
    return [Paragraph(Strong("The meeting is asked to look again. "), words, style="callout")]


def review_sentences(entry: Entry) -> str:
    """What the yearly review found of a TAC in force, where it meets no test."""
    if not entry.is_in_force or entry.is_under_review:
        return ""
    fall, caught = entry.stands.fall, entry.stands.caught
    checks = []
    if fall:
        moved = wording.movement(fall.now, fall.then, entry.units)
        checks.append(
            f"the rule's RBC is {entry.weight(fall.now)}, {moved} the {entry.weight(fall.then)} of then"
        )
    if caught and caught.share is not None:
        checks.append(f"{text.percent(caught.share)} of the TAC was landed in {caught.year}")
    return f"The yearly review finds no cause to reopen it{': ' if checks else ''}{'; '.join(checks)}."
