"""One TAC for the stocks of a quota group, or the reasons why there can be none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.checks import review_warning, tac_decision_warnings
from tier4cli.advice.decisions.group_rows import group_row_faults, group_row_warnings, previous_tacs_of
from tier4cli.advice.decisions.standing import WhatStands, standing_bases, stands_for_group
from tier4cli.advice.procedure import advise, with_tac
from tier4cli.advice.revisions import Previous
from tier4cli.advice.tac.account import Tac, account_for, parts_of
from tier4cli.advice.tac.checks import tac_warnings
from tier4cli.advice.tac.shares import NoSharesError, check_tacs_agree, shares_of, with_tacs_of
from tier4cli.advice.tac.steps import Basis
from tier4cli.base import text
from tier4cli.base.declarations import given, shown
from tier4cli.base.errors import Caveat, CodedWarning, InputError, Problem
from tier4cli.base.plain import plain
from tier4cli.base.series import TOLERANCE, above
from tier4cli.base.text import name_key
from tier4cli.base.warning_codes import Reviewed, reviewed

_MUST_AGREE = ("small_change", "small_change_tonnes", "large_change", "units")
GROUP_SETTINGS = (*_MUST_AGREE, "previous_tac", "bycatch_tac")
"""The settings that belong to the one TAC, and so cannot be changed for one stock of a group alone."""
_GREATEST_RBC_OVER_TAC = 1.5


class Failure(NamedTuple):
    """A file, or one stock of a fishery, that could not be assessed."""

    file: str
    message: str
    quota_group: str | None = None
    """Known only if the file's settings could be read."""
    stock: str | None = None
    """The stock's name, if it is one of a fishery's."""
    called: str | None = None
    """The name of a file's one stock, if that could be read."""
    problems: tuple[Problem, ...] = ()
    """Every problem, of which `message` may list only some."""

    @property
    def name(self) -> str:
        """The stock's name as far as it is known, or else the one that its file's name would give it."""
        return self.stock or self.called or PurePath(self.file).stem

    @property
    def name_in_paper(self) -> str:
        """The stock's name as far as it is known, or else its file's, without the folder."""
        return self.stock or self.called or PurePath(self.file).name

    def to_dict(self) -> dict[str, str | None]:
        return {"file": self.file, "stock": self.stock, "message": self.message}

    @property
    def label(self) -> str:
        return f"{self.stock} ({self.file})" if self.stock else self.file


@dataclass(frozen=True)
class Group:
    """A quota group: its stocks, and their one TAC."""

    name: str
    members: tuple[Assessment, ...]
    tac: Tac | None
    reason: str | None
    """Why there is no TAC."""
    every_warning: tuple[CodedWarning, ...]
    """The group's own warnings, whether open or accepted."""
    sensitivities: tuple[tuple[str, "Group"], ...] = ()
    """The group under each what-if, by name. A stock that has none of that name keeps its base case."""

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        return reviewed_by(self.members, self.every_warning).open

    @property
    def accepted_warnings(self) -> tuple[CodedWarning, ...]:
        return reviewed_by(self.members, self.every_warning).accepted

    @cached_property
    def stands(self) -> WhatStands | None:
        """The figures that stand for the year advised on; None unless its stocks agree on what year that is."""
        is_one_year = len({member.advice_year for member in self.members}) == 1
        return stands_for_group(self.members, self.tac) if is_one_year else None

    @property
    def rbc(self) -> float | None:
        """The sum of the stocks' RBCs; None unless the group has a TAC."""
        return sum(given(member.rbc) for member in self.members) if self.tac else None

    @property
    def previous_rbc(self) -> float | None:
        previous = [member.previous_rbc for member in self.members]
        return sum(map(given, previous)) if self.tac and None not in previous else None

    @property
    def unanswered(self) -> list[tuple[str, str]]:
        """The name of each what-if under which the group loses its TAC, with the reason."""
        return [(name, case.reason) for name, case in self.sensitivities if case.reason and self.tac]

    def to_dict(self) -> dict[str, Any]:
        """The group as the JSON has it."""
        return {
            "name": self.name,
            "stocks": [member.name for member in self.members],
            "rbc": self.rbc,
            "tac": plain(self.tac),
            "advice_year": self.stands.year if self.stands else None,
            "decision": self.stands.to_dict() if self.stands else None,
            "reason": self.reason,
            "warnings": plain(self.warnings),
            "accepted_warnings": plain(self.accepted_warnings),
        }

    @property
    def bases(self) -> list[Basis]:
        return [member.basis for member in self.members if member.basis]

    @property
    def units(self) -> str:
        return self.members[0].settings.units if self.members else "t"


def reviewed_by(stocks: Sequence[Assessment], warnings: Sequence[CodedWarning]) -> Reviewed:
    """Divide warnings that are of several stocks together. One is accepted only if all of them accept it."""
    return reviewed(warnings, [stock.settings.about.accepted_warnings for stock in stocks])


def form_group(
    name: str, members: Sequence[Assessment], failed: Sequence[Failure], previous: Sequence[Previous] = ()
) -> Group:
    """A quota group, from stocks that were assessed alone. Its members know its previous TAC, and their shares."""
    group = _group_of(name, members, failed)
    runs_by_member = [{run.name.casefold(): run for run in member.sensitivities} for member in members]
    run_names = {key: run.name for runs in runs_by_member for key, run in runs.items()}
    variants = []
    for key, run_name in run_names.items():
        tried = [
            runs[key].assessment if key in runs else member
            for member, runs in zip(members, runs_by_member, strict=True)
        ]
        if None in tried:
            variants.append((run_name, Group(name, (), None, "A stock has no answer.", ())))
            continue
        variant = _group_of(name, list(map(given, tried)), failed)
        variants.append((run_name, variant))
        for runs, member in zip(runs_by_member, variant.members, strict=True):
            if key in runs:
                runs[key] = runs[key]._replace(outcome=member)
    advised = tuple(
        replace(member, sensitivities=tuple(runs.values()))
        for member, runs in zip(group.members, runs_by_member, strict=True)
    )
    warnings = (*group.every_warning, *_lost_members(group, previous))
    return replace(group, members=advised, every_warning=warnings, sensitivities=tuple(variants))


def _lost_members(group: Group, previous: Sequence[Previous]) -> Iterator[CodedWarning]:
    """A warning if the group had more stocks last year, unless its stated size says that it is whole."""
    if not group.tac or any(member.settings.states("quota_group_size") for member in group.members):
        return
    if any(warning.code == "group-changed" for warning in group.every_warning):  # the record has shown it
        return
    now = {name_key(member.name) for member in group.members}
    then = [
        past
        for past in previous
        if name_key(str(past.settings.get("quota_group") or "")) == name_key(group.name)
    ]
    if lost := [past.name for past in then if name_key(past.name) not in now]:
        yield Caveat(
            "group-changed",
            f"Last year the group also had {text.listed(lost)}. Its RBC, previous RBC and calculated TAC are those of "
            "the other stocks alone.",
            f"Add what is missing, or confirm the change with quota_group_size = {len(now)}.",
        )


def _group_of(name: str, members: Sequence[Assessment], failed: Sequence[Failure]) -> Group:
    """The group that these stocks make, leaving aside their what-ifs."""
    failed_members = [failure.label for failure in failed if name_key(failure.quota_group) == name_key(name)]
    previous_tacs = previous_tacs_of(members)
    reasons = (
        [f"{text.listed(failed_members)} could not be assessed."]
        if failed_members
        else [*_reasons_for_no_tac(members, previous_tacs), *group_row_faults(members)]
    )
    warnings: list[CodedWarning] = []
    if unread := [
        failure.file for failure in failed if not failure.stock and failure.file not in failed_members
    ]:
        finding = "Not every file could be assessed. If a stock of this group is missing, its TAC is wrong."
        warnings.append(Caveat("unread-files", finding, f"Mend {text.listed(unread)}."))
    if not reasons:
        try:
            members, gaps = _together(members, previous_tacs)
        except NoSharesError as error:
            reasons.append(str(error))
        except InputError as error:
            reasons += [f"{problem.place.local}: {problem.message}" for problem in error.problems]
        else:
            warnings += gaps
    members = tuple(member.without_warning("shared-tac") if member.tac else member for member in members)
    if reasons:
        return Group(name, members, None, " ".join(reasons), tuple(warnings))
    bases = {member.name: given(member.basis) for member in members}
    tac = account_for(bases)
    warnings += _standing_warnings(members, tac)
    warnings += _whole_rbc_warnings(members, tac)
    if low := [member for member, basis in bases.items() if basis.below_limit]:
        message = f"{text.listed(low)}: at or below the limit, so no constraint may lift the group's TAC."
        warnings.append(CodedWarning("below-limit", message))
    if len(members) > max(member.settings.about.quota_group_size for member in members):
        message = f"{len(members)} stocks were added up. If the group has that many, set quota_group_size."
        warnings.append(CodedWarning("large-group", message))
    return Group(name, members, tac, None, tuple(warnings))


def _standing_warnings(members: Sequence[Assessment], tac: Tac) -> Iterator[CodedWarning]:
    """The warnings about the TAC that stands for a group, and about the way to it unless that was set aside."""
    stands = stands_for_group(members, tac)
    yield from review_warning(members, stands)
    yield from tac_decision_warnings(members, stands)
    yield from group_row_warnings(members, stands)
    if stands.steps or not stands.departs_from(sum(given(member.rbc) for member in members), tac):
        yield from tac_warnings(
            stands.steps or tac, given(standing_bases(members)).values(), members[0].settings.units
        )


def _whole_rbc_warnings(members: Sequence[Assessment], tac: Tac) -> Iterator[CodedWarning]:
    """A warning if each `previous_rbc` seems to be for the whole group, as release 1.0.0 rolled it forward."""
    scaling = [member for member in members if member.tac_share is not None and member.previous_rbc]
    total = sum(given(member.previous_rbc) for member in scaling)
    if tac.previous and above(total, _GREATEST_RBC_OVER_TAC * tac.previous):
        weight = members[0].history.weight
        yield CodedWarning(
            "previous-rbc-differs",
            f"previous_rbc for {text.listed(member.name for member in scaling)} comes to {weight(total)}, against "
            f"the group's previous TAC of {weight(tac.previous)}. Check that each is only that stock's share.",
        )


def _together(
    members: Sequence[Assessment], previous_tacs: Sequence[float | None]
) -> tuple[list[Assessment], list[CodedWarning]]:
    """Advise again each stock that lacked the group's previous TAC, or its share of that; then give each its part."""
    previous_tac = np.fmax.reduce(np.array(previous_tacs, dtype=float))
    histories = {member.name: member.history for member in members}
    shares: dict[str, float] = {}
    warnings: list[CodedWarning] = []
    if any(member.settings.scales_shared_tac for member in members):
        shares, warnings = shares_of(histories, members[0].data_year)
    advised = []
    for member in members:
        history = replace(member.history, previous_tac=np.asarray(previous_tac))
        if member.settings.scales_shared_tac:
            evidence = member.evidence.sharing(with_tacs_of(histories.values(), history))
            for span in (window.span for window in evidence.windows if window.series == "tac"):
                check_tacs_agree(histories, span)
            member = advise(evidence, shares[member.name])
        elif not np.isclose(
            member.history.previous_tac, previous_tac, rtol=TOLERANCE, atol=0, equal_nan=True
        ):
            member = advise(replace(member.evidence, history=history))
        advised.append(member)
    parts = parts_of({member.name: given(member.basis) for member in advised})
    return list(map(with_tac, advised, parts)), warnings


def _reasons_for_no_tac(
    members: Sequence[Assessment], previous_tacs: Sequence[float | None]
) -> Iterator[str]:
    sizes = [
        member.settings.about.quota_group_size if member.settings.states("quota_group_size") else None
        for member in members
    ]
    size = max(filter(None, sizes), default=members[0].settings.about.quota_group_size)
    if len(members) < size or (any(sizes) and len(members) > size):
        yield (
            f"The group should have {text.counted(size, 'stock')} (quota_group_size), and this run has "
            f"{len(members)}. Run all of its stocks together, and no others."
        )
    names = [name_key(member.name) for member in members]
    if twice := [member.name for place, member in enumerate(members) if names[place] in names[:place]]:
        yield f"{text.listed(twice)} appears twice. Remove one file, or give each stock its own name."
    can_scale = any(tac is not None for tac in previous_tacs)
    idle = [
        member.name
        for member in members
        if not member.basis and not (member.rule.advises == "tac" and can_scale)
    ]
    if idle:
        yield f"The rule gives no RBC for {text.listed(idle)}."
    facts: dict[str, Sequence[object]] = {
        "quota_group_size": sizes if 1 in sizes else [],  # a stock that is alone takes the whole TAC
        "the data year": [member.data_year for member in members],
        "the previous TAC": previous_tacs,
        "bycatch_tac": [member.settings.tac.bycatch_tac for member in members],
    }
    if len({member.data_year for member in members}) == 1:
        facts["the year advised on"] = [member.advice_year for member in members]
    facts |= {setting: [shown(member.settings[setting]) for member in members] for setting in _MUST_AGREE}
    for fact, values in facts.items():
        if len({shown(value) for value in values if value is not None}) > 1:
            by_member = (
                f"{shown(value)} for {member.name}" for member, value in zip(members, values, strict=True)
            )
            yield f"Its stocks disagree on {fact}: {text.listed(by_member)}. Make them agree."
