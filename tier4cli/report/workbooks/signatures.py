"""How our own outputs are told from stocks when both lie in one folder. Released marks must stay."""

WORKBOOK_PROPERTY = "Written by tier4"
CSV_OPENINGS = ("kind,name,quota_group,rule,", "scenario,statistic,value,", "scenario,trajectory,year,")
JSON_KEYS = (
    {"format", "stocks", "quota_groups", "failed"},
    {"format", "stock", "result", "provenance"},
    {"format", "scenarios", "replicates", "provenance"},
)
"""Those of a batch, an assessment and a simulation."""
