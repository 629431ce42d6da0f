from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.series import History
from tier4cli.rules.shared.reference import IndexRule
from tier4cli.rules.shared.workings import Workings, working


class ToyWorkings(Workings):
    index_mean: Array = working("Recent index", "index", level_of="cpue", headline="")


class Toy(IndexRule[ToyWorkings]):
    name, title = "toy", "Toy rule"
    summary = "Allows a fixed catch for each unit of the recent index."
    advises = "removals"
    needs = ("cpue",)

    catch_per_index: float = setting(100.0, "The catch for each unit of the index.", gt=0)

    def apply(self, history: History) -> ToyWorkings:
        """RBC = catch_per_index x the mean index of the recent years."""
        index_mean = history.mean("cpue", history.latest("cpue", self.recent_years))
        return ToyWorkings(index_mean=index_mean, rbc=self.catch_per_index * index_mean)

    def formulas(self) -> dict[str, str]:
        return {"rbc": "{catch_per_index}*{index_mean}"}
