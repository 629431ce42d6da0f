"""What `decide` added to the record of decisions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.advice.groups import Failure
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.series import Span
from tier4cli.base.version import FORMAT
from tier4cli.model.decisions import Decision
from tier4cli.report.document import Block, Paragraph, Table
from tier4cli.workflow.deciding.amendment import Amendment
from tier4cli.workflow.deciding.proposal import Proposal
from tier4cli.workflow.results.reports import Result

if TYPE_CHECKING:
    import pandas

_KEYS = ("name", "year", "years", "rbc", "tac", "step_down", "basis", "reason", "meeting", "rule", "units")


class Decided(Result):
    """The rows that were added to the record of decisions.

    Public are `path`, `table`, `warnings`, `notices`, `failed` and `to_dict()`.
    """

    def __init__(
        self,
        path: Path,
        proposal: Proposal,
        failed: Sequence[Failure],
        notices: Sequence[str],
        amendment: Amendment | None,
    ) -> None:
        self.path, self.failed, self._proposal, self.amendment = path, failed, proposal, amendment
        self.notices = (*notices, *self._replacements(), *proposal.notices, *proposal.left)

    def __repr__(self) -> str:
        return f"Decided(path={str(self.path)!r}, rows={len(self._proposal.entries)})"

    def __str__(self) -> str:
        count = len(self._proposal.entries)
        outcome = f"Wrote {text.counted(count, 'row')} to {self.path}" if count else "No row was added."
        return "\n".join([outcome, *self.notices])

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each that was written."""
        return frames.of_rows(self.to_dict()["decisions"], _KEYS)

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings on the advice that was decided on, each with a `code` and a `message`."""
        return [CodedWarning(code, f"{name}: {message}") for name, (code, message) in self._proposal.warnings]

    @property
    def is_complete(self) -> bool:
        """Whether every stock that was to be decided has been. Private to the package."""
        return not (self.failed or self._proposal.left)

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 decide --json` prints."""
        entries = self._proposal.entries
        return {
            "format": FORMAT,
            "file": str(self.path),
            "decisions": [_as_dict(entry.row) for entry in entries],
            "replaced": [_as_dict(entry.replaced) for entry in entries if entry.replaced],
            "warnings": plain(self.warnings),
            "failed": [failure.to_dict() for failure in self.failed],
        }

    def summary(self) -> Iterator[Block]:
        from tier4cli.report.papers import warning_lists  # `--json` does not wait for it

        yield from warning_lists.shared_warning_list(
            warning_lists.Warned(name, [warning]) for name, warning in self._proposal.warnings
        )
        rows = [
            (
                row.name,
                _years(row),
                _weight(row, row.rbc),
                _weight(row, row.tac),
                _step_down(row),
                row.basis or "",
            )
            for row in (entry.row for entry in self._proposal.entries)
        ]
        headings = ("Stock", "For", "RBC", "TAC", "Step down", "Basis")
        yield Table("Decisions.", headings, rows, "llrrrl") if rows else Paragraph("Nothing was due.")

    def _main_table(self) -> "pandas.DataFrame":
        return self.table

    def _replacements(self) -> Iterator[str]:
        for old in (entry.replaced for entry in self._proposal.entries if entry.replaced):
            figures = [
                f"{name} {text.weight(weight)}"
                for name, weight in (("RBC", old.rbc), ("TAC", old.tac))
                if weight is not None
            ]
            was = ", ".join(filter(None, [*figures, old.basis, old.reason and f'"{old.reason}"']))
            yield f"That replaces the row for {old.name} in {_years(old)}: {was}."


def _as_dict(decision: Decision) -> dict[str, Any]:
    return {name: getattr(decision, name) for name in _KEYS} | {
        "basis": decision.basis and decision.basis.value
    }


def _years(decision: Decision) -> str:
    return str(Span.starting(decision.year, decision.years or 1))


def _weight(decision: Decision, weight: float | None) -> str:
    return "" if weight is None else text.amount(weight, decision.units or "")


def _step_down(decision: Decision) -> str:
    return text.exact_percent(decision.step_down) if decision.step_down else ""
