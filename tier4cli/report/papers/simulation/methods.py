"""What every simulation's appendix says of its method, its settings and its warnings."""

from collections.abc import Iterable, Iterator, Sequence

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.report.document import Block, Paragraph, Strong, Table
from tier4cli.simulation.first_year import finding_and_remedy
from tier4cli.simulation.plan import Trial

CAUTION = (
    "A simulation shows how a rule behaves if its operating model is true. Use it to compare rules and "
    "assumptions; it is no forecast of the real stock."
)
FIRST_SCENARIOS_SETTINGS = (
    "These are the first scenario's. The others change what is true, and not what the rule is told."
)


def callouts(warnings: Iterable[CodedWarning]) -> Iterator[Block]:
    """What each warning found. Any remedy is left to `remedies`."""
    for warning in warnings:
        yield Paragraph(Strong("Warning. "), finding_and_remedy(warning)[0], style="callout")


def remedies(warnings: Iterable[tuple[str, CodedWarning]]) -> Iterator[Table]:
    """The table of those warnings that have a remedy, if any has. Each comes with its stock's name, or with none."""
    rows = dict.fromkeys(
        (f"{stock}: {warning.code}" if stock else warning.code, remedy)
        for stock, warning in warnings
        if (remedy := finding_and_remedy(warning)[1])
    )
    if rows:
        yield Table("For whoever prepares the files.", ("Warning", "What to do"), list(rows), "l")


def closed_loop(trials: Sequence[Trial]) -> Paragraph:
    """How the simulated years follow one another."""
    return Paragraph(
        "Each year, data are sampled from the modelled stock, the rule turns them into a TAC or a change in "
        "effort just as it does in an assessment, and that fishing is applied. Reported catches have no error, and the "
        "whole TAC is caught if the stock can supply it. An index is still observed while the fishery is closed. "
        "If the rule gives no answer, last year's stands. Every scenario meets the same random draws. ",
        _timing(trials),
    )


def _timing(trials: Sequence[Trial]) -> str:
    """The sentences that say when advice takes effect, and for how long it stands."""
    lags = sorted({trial.settings["advice_lag"] for trial in trials})
    intervals = sorted({trial.settings["assess_every"] for trial in trials})
    if lags == [0]:
        delay = "Advice takes effect in the year after its data."
    else:
        delay = (
            f"Between the data and the year that is advised on, {text.listed(lags, 'or')} "
            f"{'year passes' if lags == [1] else 'years pass'} under the TAC or effort that was already set."
        )
    if intervals == [1]:
        return delay
    return f"{delay} Each piece of advice stands for {text.listed(intervals, 'or')} years."
