"""A stock -> all that its rule will be given, checked."""

from dataclasses import dataclass

from tier4cli.advice.currency import check_currency
from tier4cli.advice.history import data_of
from tier4cli.advice.plausibility import outliers
from tier4cli.advice.revisions import Previous
from tier4cli.advice.setting_checks import setting_warnings
from tier4cli.advice.windows import check_windows
from tier4cli.errors import CodedWarning, InputError, Problem, SettingError, placing_errors, refuse
from tier4cli.rules.shared.rule import Estimates, Window
from tier4cli.series import History
from tier4cli.settings import Stated, conflicts
from tier4cli.stock import Stock


@dataclass(frozen=True)
class Evidence:
    stock: Stock
    """As cut at the `through` setting."""
    previous: Previous | None
    data_year: int
    history: History
    filled: tuple[int, ...]
    """The years whose discards were estimated."""
    estimates: Estimates | None
    windows: tuple[Window, ...]
    warnings: tuple[CodedWarning, ...]

    def history_to(self, year: int) -> History | None:
        """What `--through` would give the rule. Even blank discards are filled afresh, from no later data."""
        earlier = self.stock.through(year)
        rule = earlier.settings.rule
        if not all(map(earlier.has, rule.series())):
            return None
        try:
            history = rule.prepare(_estimated(data_of(earlier, rule.series()).history, earlier)[0])
            check_currency(history, rule, earlier.place)
        except (InputError, SettingError):
            return None
        return history


def evidence_of(whole: Stock, previous: Previous | None) -> Evidence:
    """Raises `InputError` if the stock's data and settings do not allow its rule to be applied."""
    clashes = [Problem(whole.place_of(error.setting), error.message) for error in conflicts(whole.settings)]
    refuse([*whole.problems(), *clashes])
    if previous and previous.rbc is not None and whole.settings.tac.previous_rbc is None:
        whole = whole.restated({"previous_rbc": Stated(previous.rbc, previous.place, implied=True)})
    stock, rule = whole.through(whole.settings.data.through), whole.settings.rule
    data = data_of(stock, rule.series())
    warnings = [*stock.warnings, *data.warnings, *outliers(stock), *setting_warnings(whole, previous)]
    with placing_errors(stock.place_of):
        history, estimates = _estimated(data.history, stock)
        history = rule.prepare(history)
        warnings += check_currency(history, rule, stock.place)
        windows = tuple(dict.fromkeys(rule.windows(history)))
    warnings += check_windows(history, windows, stock.place_of)
    data_year = stock.data_year(rule.series())
    return Evidence(stock, previous, data_year, history, data.filled, estimates, windows, tuple(warnings))


def _estimated(history: History, stock: Stock) -> tuple[History, Estimates | None]:
    return stock.settings.rule.with_estimates(history, stock.lengths)
