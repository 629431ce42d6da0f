"""Settings as a committee would speak of them. Their own names are kept for the appendix and the terminal."""

from collections.abc import Mapping, Sequence

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.plain import plain
from tier4cli.model.settings import declarations
from tier4cli.rules import RULES

READINGS = {
    "rbc": "start from the RBC before its limit",
    "rbc-limited": "start from the limited RBC",
    "tonnes": "project discards as a weight",
    "rate": "project discards as a rate",
    "after-deductions": "discount after the deductions",
    "before-deductions": "discount before the deductions",
}
"""Of the steps to a TAC that the sources leave open."""
_PERCENTAGES = ("discount", "rbc_change", "small_change", "large_change")


def label_of(name: str) -> str:
    return declarations()[name].label


def value_of(name: str, value: object) -> str:
    if value is None:
        return "off" if declarations()[name].is_ever_on else "not set"
    if name == "rule" and value in RULES:
        return RULES[str(value)].title
    if isinstance(value, float | int) and name in _PERCENTAGES:
        return text.exact_percent(value)
    is_share = isinstance(value, float) and 0 < value < 1 and value == round(value, 2)
    return f"{value:.2f}" if is_share else shown(plain(value))


def changes_in_words(values: Mapping[str, object]) -> str:
    """'Recent years: 2; discards in CPUE: yes'."""
    return text.capitalised(
        "; ".join(f"{label_of(name)}: {value_of(name, value)}" for name, value in values.items())
    )


def changed_from_files(stocks: Sequence[Assessment]) -> str:
    """What the command line changed, for the top of a report; nothing if it changed nothing."""
    changes = []
    for name in dict.fromkeys(name for stock in stocks for name in stock.stock.overridden):
        changed = [stock for stock in stocks if name in stock.stock.overridden]
        before = {value_of(name, stock.stock.overridden[name]) for stock in changed}
        was = "each stock's own" if len(before) > 1 else before.pop()
        otherwise = "" if was == "not set" else f", in place of {was}"
        changes.append(f"{label_of(name)}: {value_of(name, changed[0].settings[name])}{otherwise}")
    return f"{text.capitalised('; '.join(changes))}." if changes else ""


def tac_departure(name: str, assessment: Assessment) -> str:
    """A sentence on a step to the TAC that is not the usual one. Empty for a figure that only belongs to the year."""
    value, usual = assessment.settings[name], assessment.settings.default(name)
    match name:
        case "discount" if not value:
            return f"The usual discount of {value_of(name, usual)} is waived."
        case "research_allowance":
            return f"{assessment.history.weight(value)} is set aside for research."
        case "bycatch_tac":
            return f"At or below the limit, a bycatch TAC of {assessment.history.weight(value)} is allowed."
        case "small_change_tonnes":
            return f"A change in the TAC counts as small only if it is also under {assessment.history.weight(value)}."
        case "tac_from" | "discard_projection" | "discount_order":
            return f"The steps to the TAC {READINGS[value]}."
    return departure(name, value, usual) if usual is not None or name in _PERCENTAGES else ""


def departure(name: str, value: object, usual: object) -> str:
    if usual is None:
        return (
            f"{text.capitalised(label_of(name))}: {value_of(name, value)}, where the rule usually has none."
        )
    return (
        f"{text.capitalised(label_of(name))}: {value_of(name, value)}, in place of the usual "
        f"{value_of(name, usual)}."
    )
