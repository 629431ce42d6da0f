"""All that `assess` would find wrong with a project, and what it read from where."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.assessment import provenance_of
from tier4cli.advice.batch import WHOLE_RUN
from tier4cli.advice.groups import Failure, Group
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning, InputError, Place, Problem
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT
from tier4cli.base.warning_codes import reviewed
from tier4cli.model.stock import Stock
from tier4cli.report.document import Block, Heading, Table
from tier4cli.workflow.results.advice import Advice
from tier4cli.workflow.results.reports import Result

if TYPE_CHECKING:
    import pandas


class _Checked(NamedTuple):
    """One stock, or one file that gave none."""

    file: str
    member: str | None
    stock: Stock | None
    problems: tuple[Problem, ...]
    warnings: tuple[CodedWarning, ...]
    accepted: tuple[CodedWarning, ...] = ()
    shared_tac: tuple[CodedWarning, ...] = ()
    """The `shared-tac` of a stock in a quota group, which the JSON has had since release 1.0.0."""

    @property
    def name(self) -> str | None:
        return self.stock.name if self.stock else self.member

    @property
    def findings(self) -> str:
        """How many problems and warnings it has, in words; empty if it has none."""
        counts = {"problem": len(self.problems), "warning": len(self.warnings)}
        return ", ".join(text.counted(count, noun) for noun, count in counts.items() if count)

    def to_dict(self) -> dict[str, Any]:
        stock = self.stock
        return {
            "file": self.file,
            "stock": self.name,
            "series": provenance_of(stock)["series"] if stock else [],
            "columns": [
                plain(column.place.local)
                | {"heading": column.heading, "fate": column.fate.value, "detail": column.detail or None}
                for column in (stock.fates if stock else ())
            ],
            "rows": [
                plain(entry.place.local)
                | {
                    "fate": entry.fate.value,
                    "rows": entry.rows,
                    "detail": entry.detail or None,
                    "code": entry.code,
                }
                for entry in (stock.rows if stock else ())
            ],
            "passed_over": stock.passed_over if stock else [],
            "problems": [plain(problem.place) | {"message": problem.message} for problem in self.problems],
            "warnings": plain(tuple(dict.fromkeys([*self.warnings, *self.shared_tac]))),
            "accepted_warnings": plain(self.accepted),
        }


class Check(Result):
    """Every problem and warning that assessing a `Project` meets. Printing it lists them.

    Public are `problems`, `warnings`, `table` and `to_dict()`.
    """

    def __init__(self, advice: Advice | None, refusal: Sequence[Problem] = ()) -> None:
        """`refusal` is what would stop the whole run: before any advice, or else before its paper."""
        self.advice = advice
        self.is_verbose = False
        """Whether the terminal shows how every stock was read. Private to the package."""
        self._groups: Sequence[Group] = () if advice is None else advice.batch.groups
        self._run_warnings = () if advice is None else advice.batch.run_warnings
        self._checked = [] if advice is None else list(_each_stock(advice))
        if refusal:
            self._checked.append(_Checked(refusal[0].place.file, None, None, tuple(refusal), ()))

    def __repr__(self) -> str:
        return f"Check(problems={len(self.problems)}, warnings={len(self.warnings)})"

    def __str__(self) -> str:
        lines = (f"{row['name']}: {row['message']} [{row['code'] or row['place']}]" for row in self._rows())
        return "\n".join([*lines, self.verdict])

    @property
    def problems(self) -> list[Problem]:
        """What stops a stock's RBC or a quota group's TAC, each with a `place` and a `message`."""
        of_stocks = [problem for checked in self._checked for problem in checked.problems]
        return [*of_stocks, *(problem for group in self._groups for problem in _problems_of(group))]

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings of every stock and quota group, each with a `code` and a `message`."""
        of_stocks = [warning for checked in self._checked for warning in checked.warnings]
        of_groups = [warning for group in self._groups for warning in group.warnings]
        return [*of_stocks, *of_groups, *self._run_warnings]

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each problem and warning: its `kind`, the stock's `name`, its `place` or `code`, and `message`."""
        return frames.of_rows(self._rows(), ("kind", "name", "place", "code", "message"))

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 check --json` prints."""
        advised = {} if self.advice is None else self.advice.to_dict()
        return {
            "format": FORMAT,
            "files": [checked.to_dict() for checked in self._checked],
            "quota_groups": advised.get("quota_groups", []),
            "warnings": plain(self._run_warnings),
            "accepted_warnings": advised.get("accepted_warnings", []),
            "table": advised.get("table", []),
            "revisions": [
                {"stock": stock["stock"], **stock["diagnostics"]["revisions"]}
                for stock in advised.get("stocks", [])
                if stock["diagnostics"]["revisions"]
            ],
            "missing": [] if self.advice is None else self.advice.batch.missing,
        }

    def summary(self) -> Iterator[Block]:
        """A line a stock, and then what needs attention. How each was read is shown if asked for, or for one alone."""
        # `--json` does not wait for these.
        from tier4cli.report.papers import provenance, since_last_year, summaries, warning_lists

        if self.is_verbose or len(self._checked) == 1:
            for checked in self._checked:
                yield Heading(f"{checked.member} ({checked.file})" if checked.member else checked.file)
                yield from summaries.reading_summary(checked.stock) if checked.stock else ()
        else:
            rows = [
                (checked.name or checked.file, *summaries.series_read(checked.stock), checked.findings)
                for checked in self._checked
            ]
            note = "Give --verbose for the cells, columns and settings behind each."
            yield Table("What was read.", ("Stock", "Years", "Series", "Found"), rows, "l", note)
            yield from provenance.not_read(checked.stock for checked in self._checked if checked.stock)
        for group in self._groups:
            if self.is_verbose or group.reason or group.unanswered:
                yield from summaries.group_check(group)
        if self.advice is not None:
            yield from summaries.standing_check(self.advice.batch)
            of_stocks = (
                warning_lists.Warned(checked.name or checked.file, checked.warnings, checked.accepted)
                for checked in self._checked
            )
            yield from warning_lists.shared_warning_list(
                [*of_stocks, *warning_lists.beyond_stocks(self.advice.batch)]
            )
            yield from since_last_year.in_terminal(self.advice.batch)

    @property
    def failures(self) -> list[Failure]:
        """The stocks and files that cannot be assessed."""
        return [
            Failure(
                checked.problems[0].place.file,
                str(InputError(checked.problems)),
                stock=checked.member,
                problems=checked.problems,
            )
            for checked in self._checked
            if checked.problems
        ]

    @property
    def verdict(self) -> str:
        """The outcome in one line."""
        if self.advice is None:
            return "No stock could be checked."
        stocks, faulty = text.counted(len(self.advice.cases), "stock"), len(self.failures)
        if without_tac := [group.name for group in self._groups if group.reason]:
            groups = f"{text.counted(len(without_tac), 'quota group')} with a problem, and no TAC"
            of_stocks = f"{faulty} with problems; " if faulty else ""
            return f"{stocks} checked; {of_stocks}{groups}: {text.some_of(without_tac)}."
        return f"{stocks} checked; {faulty or 'none'} with problems."

    def _main_table(self) -> "pandas.DataFrame":
        return self.table

    def _rows(self) -> Iterator[dict[str, str | None]]:
        findings = [
            (checked.name or checked.file, checked.problems, checked.warnings) for checked in self._checked
        ]
        findings += [(group.name, _problems_of(group), group.warnings) for group in self._groups]
        for name, problems, warnings in [*findings, (WHOLE_RUN, (), self._run_warnings)]:
            for problem in problems:
                yield {
                    "kind": "problem",
                    "name": name,
                    "place": str(problem.place),
                    "code": None,
                    "message": problem.message,
                }
            for code, message in warnings:
                yield {"kind": "warning", "name": name, "place": None, "code": code, "message": message}


def _each_stock(advice: Advice) -> Iterator[_Checked]:
    in_groups = iter(advice)
    for case in advice.cases:
        if isinstance(case.outcome, Assessment):
            shared_tac = tuple(warning for warning in case.outcome.warnings if warning.code == "shared-tac")
            advised = next(in_groups)
            yield _Checked(
                case.file,
                case.member,
                case.stock,
                (),
                advised.warnings,
                advised.accepted_warnings,
                shared_tac,
            )
        elif stock := case.stock:
            warnings, accepted = reviewed(stock.warnings, [stock.settings.about.accepted_warnings])
            yield _Checked(case.file, case.member, stock, case.outcome.problems, warnings, accepted)
        else:
            yield _Checked(case.file, case.member, None, case.outcome.problems, ())


def _problems_of(group: Group) -> tuple[Problem, ...]:
    message = f"No TAC can be given. {group.reason}"
    return (Problem(Place(f"quota group {group.name}"), message),) if group.reason else ()
