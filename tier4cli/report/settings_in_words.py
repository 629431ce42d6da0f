"""Settings as a committee would speak of them. Their own names are kept for the appendix and the terminal."""

from collections.abc import Iterator, Mapping, Sequence

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.plain import plain
from tier4cli.model.settings import declaration_of, split_rule
from tier4cli.model.settings.groups import DataSettings
from tier4cli.report.words import Words
from tier4cli.rules import RULES

READINGS = {
    "rbc": "start from the RBC before its limit",
    "rbc-limited": "start from the limited RBC",
    "tonnes": "project discards as a weight",
    "rate": "project discards as a rate",
    "after-deductions": "discount after the deductions",
    "before-deductions": "discount before the deductions",
}
"""The words for each choice of `tac_from`, `discard_projection` and `discount_order`.

These are the steps to a TAC that the sources leave open.
"""
_PERCENTAGES = ("discount", "rbc_change", "small_change", "large_change")


def label_of(name: str) -> str:
    """A setting's name in plain words."""
    rule, label = split_rule(name)[0], declaration_of(name).label
    return f"{label} under {RULES[rule].title}" if rule else label


def value_of(name: str, value: object) -> str:
    """A setting's value as a paper shows it, such as '15%', '0.40' or 'off'."""
    if value is None:
        return "off" if declaration_of(name).is_ever_on else "not set"
    if name == "rule" and value in RULES:
        return RULES[str(value)].title
    if isinstance(value, float | int) and split_rule(name)[1] in _PERCENTAGES:
        return text.exact_percent(value)
    is_share = isinstance(value, float) and 0 < value < 1 and value == round(value, 2)
    return f"{value:.2f}" if is_share else shown(plain(value))


def changes_in_words(values: Mapping[str, object]) -> str:
    """Settings and their values in one line, as in 'Recent years: 2; discards in CPUE: yes'."""
    return text.capitalised(
        "; ".join(f"{label_of(name)}: {value_of(name, value)}" for name, value in values.items())
    )


def changed_from_files(stocks: Sequence[Assessment]) -> str:
    """A sentence on what the command line changed, for the top of a report. Empty if it changed nothing."""
    changes = []
    names = dict.fromkeys(name for assessment in stocks for name in assessment.stock.overridden)
    for name in names:
        changed = [assessment for assessment in stocks if name in assessment.stock.overridden]
        by_value: dict[str, list[Assessment]] = {}
        for assessment in changed:
            by_value.setdefault(value_of(name, assessment.settings[name]), []).append(assessment)
        is_for_all = len({value_of(name, assessment.settings[name]) for assessment in stocks}) == 1
        for value, alike in by_value.items():
            whose = "" if is_for_all else f" for {text.some_of(assessment.name for assessment in alike)}"
            in_files = [assessment.stock.overridden[name] for assessment in alike]
            changes.append(f"{label_of(name)}{whose}: {value}{_in_place_of(name, in_files)}")
    return f"{text.capitalised('; '.join(changes))}." if changes else ""


def _in_place_of(name: str, in_files: Sequence[object]) -> str:
    """The clause that gives the values which a setting had in the stocks' files. Empty if none had it set."""
    if all(value is None for value in in_files) and not declaration_of(name).is_ever_on:
        return ""
    values = {value_of(name, value) for value in in_files}
    return ", in place of each stock's own" if len(values) > 1 else f", in place of {values.pop()}"


def tac_departure(name: str, assessment: Assessment, words: Words) -> str:
    """A sentence on a step to the TAC that is not the usual one. Empty for a figure that only belongs to the year."""
    value, usual = assessment.settings[name], assessment.settings.default(name)
    match name:
        case "discount" if not value:
            return words.line("chapter.no_discount", usual=value_of(name, usual))
        case "research_allowance" | "bycatch_tac" | "small_change_tonnes":
            return words.line(f"chapter.{name}", value=assessment.history.weight(value))
        case "tac_from" | "discard_projection" | "discount_order":
            return words.line("chapter.other_reading", text=READINGS[value])
    return departure(name, value, usual, words) if usual is not None or name in _PERCENTAGES else ""


def departure(name: str, value: object, usual: object, words: Words) -> str:
    """A sentence that gives a setting's value against its usual one."""
    return words.line(
        "chapter.other_setting",
        name=text.capitalised(label_of(name)),
        value=value_of(name, value),
        usual="" if usual is None else value_of(name, usual),
    )


def discard_departures(settings: DataSettings, words: Words) -> Iterator[str]:
    """A sentence for each unusual choice about discards. How a gap was filled is told with that gap."""
    if settings.discard_max_cv is not None:
        yield words.line("chapter.discard_max_cv", value=f"{settings.discard_max_cv:g}")
    if settings.discard_rate_of == "commonwealth":
        yield words.line("chapter.commonwealth_discards")
