"""What stands for a stock or a quota group in the year advised on: the rule's figures, or the agreed ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tier4cli.advice.decisions import review
from tier4cli.advice.decisions.adoption import rbc_when_decided
from tier4cli.advice.decisions.catches import Caught, caught_in
from tier4cli.advice.decisions.rerun import rbc_for_review
from tier4cli.advice.decisions.terms import Term, covering
from tier4cli.advice.tac.account import Tac, account_for
from tier4cli.advice.tac.steps import Basis, basis_of
from tier4cli.base.declarations import given
from tier4cli.model.decisions import Decision, Grounds

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment

AS_RECORDED = 1e-6
"""A figure that is within this share of the rule's is the rule's, as the record or Excel has rounded it."""


class Standing(StrEnum):
    """How a stock or a quota group stands in the year advised on."""

    DUE = "due"
    DECIDED = "decided"
    IN_FORCE = "in-force"


class Fall(NamedTuple):
    """The two RBCs that the review compares."""

    now: float
    then: float


@dataclass(frozen=True)
class WhatStands:
    """The RBC and TAC that stand in a year, and the review of a TAC in force. A group's stock has no TAC."""

    year: int
    standing: Standing
    rbc: float | None
    tac: float | None
    caught: Caught | None
    """The data year's catch against its TAC, if it had one."""
    first_year: int | None = None
    last_year: int | None = None
    basis: Grounds | None = None
    reason: str | None = None
    meeting: str | None = None
    is_rbc_agreed: bool = False
    """For a group, whether any of its stocks' is."""
    is_tac_agreed: bool = False
    """For a group's stock, whether the group's is."""
    steps: Tac | None = None
    """The way from an agreed RBC to the TAC, where no TAC was agreed."""
    review: tuple[str, ...] = ()
    """The tests that are met."""
    fall: Fall | None = None
    """None unless the TAC is in force, and there is an RBC from then and from now."""

    @property
    def follows_decision(self) -> bool:
        """Whether the TAC was agreed, or was worked out from an RBC that was."""
        return self.tac is not None and (self.is_tac_agreed or self.is_rbc_agreed)

    @property
    def tac_caught(self) -> float | None:
        return self.caught.share if self.caught else None

    def departs_from(self, rbc: float | None, tac: Tac | None) -> bool:
        """Whether these figures are other than the rule's, or were agreed in an earlier year."""
        is_rules = is_as_calculated(self.rbc, rbc) and is_as_calculated(
            self.tac, tac.recommended if tac else None
        )
        return self.standing is Standing.IN_FORCE or not is_rules

    def to_dict(self) -> dict[str, Any]:
        """The JSON's `decision`."""
        return {
            "standing": self.standing.value,
            "rbc": self.rbc,
            "tac": self.tac,
            "first_year": self.first_year,
            "last_year": self.last_year,
            "basis": self.basis.value if self.basis else None,
            "reason": self.reason,
            "meeting": self.meeting,
            "review": list(self.review),
        }


def is_as_calculated(recorded: float | None, calculated: float | None) -> bool:
    """Whether a figure on record is the one that the rule gives, to the digits that the record keeps."""
    if recorded is None or calculated is None:
        return recorded is calculated
    return math.isclose(recorded, calculated, rel_tol=AS_RECORDED)


def agreed_rbc(assessment: "Assessment") -> float | None:
    """The RBC that a meeting agreed for the year advised on; None if the rule's stands."""
    term = covering(assessment.timeline.of_stock, assessment.advice_year)
    return term.decision.rbc if term else None


def basis_from(assessment: "Assessment", rbc: float | None) -> Basis | None:
    """What a stock brings to a TAC if this RBC is agreed. No limit on change holds one that departs from the rule's."""
    if rbc is None or is_as_calculated(rbc, assessment.rbc):
        return assessment.basis
    if assessment.rule.advises == "effort":
        return None
    basis = assessment.basis or basis_of(assessment.workings, assessment.history, assessment.settings)
    return basis._replace(rbc=np.array(rbc), limited=np.array(rbc))


def standing_bases(stocks: Sequence["Assessment"]) -> dict[str, Basis] | None:
    """What each stock brings to their TAC from the RBC that stands for it, by name; None if any has no RBC."""
    bases = {stock.name: basis_from(stock, agreed_rbc(stock)) for stock in stocks}
    if any(basis is None for basis in bases.values()):
        return None
    return {name: given(basis) for name, basis in bases.items()}


def stands_for_stock(assessment: "Assessment") -> WhatStands:
    """What stands for one stock. In a quota group it has the group's standing, and the group has the TAC."""
    year, timeline, is_alone = assessment.advice_year, assessment.timeline, assessment.quota_group is None
    stocks_term, tac_term = covering(timeline.of_stock, year), covering(timeline.of_tac, year)
    rbc = agreed_rbc(assessment)
    stands = WhatStands(
        year,
        Standing.DUE,
        assessment.rbc if rbc is None else rbc,
        assessment.tac.recommended if assessment.tac else None,
        caught_in(assessment.data_year, [assessment]) if is_alone else None,
        is_rbc_agreed=rbc is not None,
    )
    term = tac_term or stocks_term
    if term is None:
        return stands
    stands = _under(stands, term, (stocks_term or term).decision)
    if is_alone:
        stands = _with_tac(stands, term, standing_bases([assessment]))
    if stands.standing is Standing.IN_FORCE:
        rbc_then = rbc_when_decided(stocks_term.decision, assessment.settings) if stocks_term else None
        is_at_limit = review.has_reached_limit(assessment.workings.below_limit, _nan_if_none(rbc_then))
        stands = _reviewed(stands, [assessment], term, rbc_then, met={"limit"} if is_at_limit else set())
    return stands


def stands_for_group(members: Sequence["Assessment"], tac: Tac | None) -> WhatStands:
    """What stands for a quota group whose stocks advise on one year. `tac` is the rule's, if it gives one."""
    year, of_members = members[0].advice_year, [member.stands for member in members]
    rbcs = [stands.rbc for stands in of_members]
    stands = WhatStands(
        year,
        Standing.DUE,
        sum(map(given, rbcs)) if tac else None,
        tac.recommended if tac else None,
        caught_in(members[0].data_year, members) if tac else None,
        is_rbc_agreed=any(stands.is_rbc_agreed for stands in of_members),
    )
    term = covering(members[0].timeline.of_tac, year)
    stands = _with_tac(stands, term, standing_bases(members) if tac else None)
    if term is None:
        is_decided = all(stands.standing is Standing.DECIDED for stands in of_members)
        return _decided_by_stocks(stands, of_members) if tac and is_decided else stands
    stands = _under(stands, term, term.decision)
    if stands.standing is Standing.IN_FORCE:
        rbc_then = _groups_rbc_then(term.decision, of_members) if tac else None
        met = {test for member in of_members for test in member.review}
        stands = _reviewed(stands, members, term, rbc_then, met)
    return stands


def common_basis(bases: Sequence[Grounds | None]) -> Grounds | None:
    """The basis of a TAC that is worked out from its stocks' RBCs: accepted only if they all were."""
    if set(bases) <= {Grounds.ACCEPTED, None}:
        return None if None in bases else Grounds.ACCEPTED
    return Grounds.OVERRIDDEN


def _under(stands: WhatStands, term: Term, decision: Decision) -> WhatStands:
    """The standing that a term gives, with the reasons of a decision."""
    return replace(
        stands,
        standing=Standing.DECIDED if term.first_year == stands.year else Standing.IN_FORCE,
        first_year=term.first_year,
        last_year=term.last_year,
        basis=decision.basis,
        reason=decision.reason,
        meeting=decision.meeting,
        is_tac_agreed=term.decision.tac is not None,
    )


def _decided_by_stocks(stands: WhatStands, of_members: Sequence[WhatStands]) -> WhatStands:
    basis = common_basis([member.basis for member in of_members])
    return replace(
        stands, standing=Standing.DECIDED, first_year=stands.year, last_year=stands.year, basis=basis
    )


def _with_tac(stands: WhatStands, term: Term | None, bases: Mapping[str, Basis] | None) -> WhatStands:
    """The TAC that was agreed; or else the one that the steps give from any RBC that was."""
    if term and (tac := term.tac_in(stands.year)) is not None:
        return replace(stands, tac=tac)
    if not (stands.is_rbc_agreed and bases):
        return stands
    steps = account_for(bases)
    return replace(stands, tac=steps.recommended, steps=steps)


def _groups_rbc_then(decision: Decision, of_members: Sequence[WhatStands]) -> float | None:
    """A group's RBC when its TAC was agreed, from its own row. It is needed only if a stock's is not on record."""
    if all(member.fall for member in of_members):
        return None
    return decision.rbc if decision.calculated_rbc is None else decision.calculated_rbc


def _reviewed(
    stands: WhatStands, stocks: Sequence["Assessment"], term: Term, rbc_then: float | None, met: set[str]
) -> WhatStands:
    """The tests of a fall and of overcatch, for these stocks together, beside those that are `met` already."""
    settings = stocks[0].settings.decisions
    fall = Fall(sum(rbc_for_review(stock, term) for stock in stocks), _nan_if_none(rbc_then))
    if review.has_fallen(fall.now, fall.then, settings):
        met = met | {"fall"}
    if stands.caught and review.is_overcaught(stands.caught.landed, stands.caught.tac, settings):
        met = met | {"overcatch"}
    in_order = tuple(test for test in review.TESTS if test in met)
    return replace(stands, review=in_order, fall=fall if np.isfinite(fall).all() else None)


def _nan_if_none(figure: float | None) -> float:
    return math.nan if figure is None else figure
