"""The named cases of a meeting: those that it keeps, and the sensitivities that the stocks came with."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.procedure import with_runs
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.base import text
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.sensitivities import checked_what_ifs
from tier4cli.model.settings import build_settings, state
from tier4cli.model.settings.confidential import WITHHELD
from tier4cli.model.stock import WhatIf
from tier4cli.workflow.what_ifs import kept_file
from tier4cli.workflow.what_ifs.changes import Changes, GroupChanges, answer_from, as_typed, assessed_under
from tier4cli.workflow.what_ifs.kept_file import KeptRow
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase, Snapshot

LONGEST_NAME = 80
BASE_CASE = "Base case"


class Kept(NamedTuple):
    """A what-if that was given a name, for one stock."""

    stock: str
    """As the file has it."""
    name: str
    changes: Changes


class NamedCase(NamedTuple):
    """The changes of one name, which are run together for the stocks of a quota group."""

    name: str
    changes: GroupChanges
    outcome: Answer | InputError
    is_kept: bool
    clashes: GroupChanges
    """The other changes that a stock's own files give under this name, which the kept ones outrank."""


class KeptCases:
    """The file of kept cases, to read and to change. Each change is written at once, or raises `InputError`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._in_full: dict[tuple[str, str, str], str] = {}
        """The selections of vessels, which no output may have, by the name, setting and value of their rows."""

    def read(self) -> list[Kept]:
        """Raises `InputError` if the file cannot be read."""
        return self._cases_in(kept_file.read_rows(self.path))

    def keep(self, snapshot: Snapshot, name: str, changes: GroupChanges) -> None:
        """Keep a what-if for each stock that it changes. Keeping the same one again changes nothing."""
        with kept_file.editing(self.path) as rows:
            for case, typed in changes.items():
                if typed:
                    rows += self._new_rows(snapshot, case, Kept(snapshot.label_of(case), name, typed), rows)

    def drop(self, name: str, is_meant: Callable[[str], bool]) -> None:
        """Remove the cases of this name, from the stocks whose labels pass a test."""
        with kept_file.editing(self.path) as rows:
            rows[:] = [row for row in rows if not (_same(row.name, name) and is_meant(row.stock))]

    def give(self, snapshot: Snapshot, name: str, stock: str, case: BaseCase) -> None:
        """Give to another stock the case that was kept under this name for that one."""
        with kept_file.editing(self.path) as rows:
            if any(_same(row.name, name) and snapshot.called(row.stock) is case for row in rows):
                raise _taken(name, case)
            rows[:] = [
                row._replace(stock=snapshot.label_of(case))
                if _same(row.name, name) and row.stock == stock
                else row
                for row in rows
            ]

    def _new_rows(self, snapshot: Snapshot, case: BaseCase, kept: Kept, rows: list[KeptRow]) -> list[KeptRow]:
        on_file = [
            row
            for row in rows
            if not row.is_note and _same(row.name, kept.name) and snapshot.called(row.stock) is case
        ]
        namesake = next((other.changes for other in self._cases_in(on_file)), None)
        stated = state(kept.changes)
        new = [KeptRow(kept.stock, kept.name, setting, str(stated[setting].value)) for setting in stated]
        taken_by = namesake or _in_files(case).get(kept.name.casefold(), kept).changes
        if taken_by not in (kept.changes, {row.setting: row.value for row in new}):
            raise _taken(kept.name, case)
        self._in_full |= {_identity(row): kept.changes[row.setting] for row in new if WITHHELD in row.value}
        return [] if namesake else new

    def _cases_in(self, rows: Iterable[KeptRow]) -> list[Kept]:
        cases: dict[tuple[str, str], Kept] = {}
        for row in rows:
            identity = text.name_key(row.stock), row.name.casefold()
            kept = cases.get(identity, Kept(row.stock, row.name, {}))
            value = self._in_full.get(_identity(row), row.value)
            cases[identity] = kept._replace(changes={**kept.changes, row.setting: value})
        return list(cases.values())


class Minutes:
    """The named cases of the stocks in a snapshot, with their answers."""

    def __init__(self, snapshot: Snapshot, kept: Iterable[Kept]) -> None:
        self.snapshot = snapshot
        self.strays: list[Kept] = []
        """The kept cases whose stock has been renamed, or cannot be read."""
        self.kept: dict[BaseCase, dict[str, Kept]] = {case: {} for case in snapshot.cases.values()}
        for what_if in kept:
            case = snapshot.called(what_if.stock)
            if case and what_if.name.casefold() not in self.kept[case]:
                self.kept[case][what_if.name.casefold()] = what_if
            else:
                self.strays.append(what_if)

    def cases_for(self, case: BaseCase) -> list[NamedCase]:
        """Each name that this stock or any of its group has: those in their files, and then those that were kept."""
        partners = self.snapshot.partners_of(case)
        in_files = {partner: _in_files(partner) for partner in partners}
        names = {
            key: kept.name
            for by_stock in (in_files, self.kept)
            for partner in partners
            for key, kept in by_stock[partner].items()
        }
        return [self._named(case, name, in_files) for name in names.values()]

    def _named(self, case: BaseCase, name: str, in_files: dict[BaseCase, dict[str, Kept]]) -> NamedCase:
        key, changes, clashes = name.casefold(), dict[BaseCase, Changes](), {}
        for stock, filed in in_files.items():
            kept = self.kept[stock].get(key) or filed.get(key)
            changes[stock] = kept.changes if kept else {}
            if key in filed and _values(filed[key].changes) != _values(changes[stock]):
                clashes[stock] = filed[key].changes
        outcome: Answer | InputError
        try:
            outcome = answer_from(
                self.snapshot, case, {stock: _outcome(stock, changes[stock]) for stock in changes}
            )
        except InputError as error:
            outcome = error
        return NamedCase(name, changes, outcome, any(key in self.kept[stock] for stock in in_files), clashes)

    def what_ifs_of(self, case: BaseCase) -> Iterator[WhatIf]:
        """What was kept for a stock, as sensitivities. A case whose settings are mistyped cannot be one."""
        for kept in self.kept[case].values():
            if _values(kept.changes) is not None:
                yield WhatIf(kept.name, state(kept.changes), case.name)

    def as_batch(self, stocks: Iterable[BaseCase]) -> Batch:
        """The base cases, with what was kept for these stocks among their sensitivities."""
        chosen = set(stocks)

        def assessed(case: BaseCase) -> Assessment:
            runs = {run.name.casefold(): run for run in case.alone.sensitivities}
            for what_if in self.what_ifs_of(case) if case in chosen else ():
                key = what_if.name.casefold()
                runs[key] = SensitivityRun(what_if, _outcome(case, self.kept[case][key].changes))
            return with_runs(case.alone, runs.values())

        return self.snapshot.batch_of(assessed)


_outcomes: WeakKeyDictionary[BaseCase, dict[object, Assessment | InputError]] = WeakKeyDictionary()
"""The outcome of each named case, for as long as its stock is as it was read."""


def _outcome(case: BaseCase, changes: Changes) -> Assessment | InputError:
    if any(WITHHELD in value for value in changes.values()):
        return InputError.at(
            Place(""), "Its vessels were withheld from the file. Ask it again, with their names."
        )
    known, identity = _outcomes.setdefault(case, {}), tuple(changes.items())
    if identity not in known:
        outcome = assessed_under(case, changes)
        known[identity] = InputError(outcome.problems) if isinstance(outcome, InputError) else outcome
    return known[identity]


def name_for_keeping(typed: str) -> str:
    """A typed name on one line, and such that it is not taken for a note when it is read from a sheet."""
    return " ".join(text.printable(typed).lstrip("#' ").split())[:LONGEST_NAME].strip()


def _in_files(case: BaseCase) -> dict[str, Kept]:
    """The sensitivities that a stock came with, by their names in lower case."""
    return {
        run.name.casefold(): Kept(
            case.name,
            run.name,
            {name: as_typed(stated.in_full) for name, stated in run.what_if.changes.items()},
        )
        for run in case.alone.sensitivities
    }


def _values(changes: Changes) -> Mapping[str, object] | None:
    """What some settings come to, however they were typed; None if they are refused."""
    try:
        return build_settings(checked_what_ifs({"": changes})[0].changes).values
    except InputError:
        return None


def _identity(row: KeptRow) -> tuple[str, str, str]:
    return row.name.casefold(), row.setting, row.value


def _same(name: str, other: str) -> bool:
    return name.casefold() == other.casefold()


def _taken(name: str, case: BaseCase) -> InputError:
    return InputError.at(Place(case.name), f"{case.name} already has another case called “{name}”.")
