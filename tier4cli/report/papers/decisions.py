"""What a meeting decided for a stock or a quota group, and what the yearly review makes of a TAC in force."""

from tier4cli.advice.decisions.checks import review_findings
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.series import Span
from tier4cli.model.decisions import Grounds
from tier4cli.report import wording
from tier4cli.report.document import Block
from tier4cli.report.papers.entries import Entry
from tier4cli.report.words import BUNDLED, Prose, Words

_NO_CHANGE = {"previous": "", "change": ""}


def term_of(entry: Entry) -> Span:
    """The years for which the decision stands."""
    return Span(given(entry.stands.first_year), given(entry.stands.last_year))


def place_in_term(entry: Entry) -> str:
    """Which of its years a decision is in, as in 'year 2 of 3'. Empty if it is for one year."""
    term = term_of(entry)
    return f"year {entry.stands.year - term.first + 1} of {len(term.years)}" if len(term.years) > 1 else ""


def basis_in_words(basis: Grounds | None) -> str:
    return basis.replace("-", " ") if basis else "agreed"


def standing_in_words(entry: Entry) -> str:
    """How an entry stands, for a table's cell: 'due', 'rolled over' or 'year 2 of 3', for example."""
    if entry.is_due:
        return "due"
    if entry.is_in_force:
        return place_in_term(entry) + ("†" if entry.is_under_review else "")
    return ", ".join(filter(None, [basis_in_words(entry.stands.basis), place_in_term(entry)]))


def is_departure(entry: Entry) -> bool:
    """Whether this year's decision is other than to accept what the rule now gives."""
    is_accepted = entry.stands.basis in (Grounds.ACCEPTED, None)
    return entry.is_decided and not (is_accepted and entry.has_rules_rbc and entry.has_rules_tac)


def against(entry: Entry, weight: float, previous: float | None, words: Words) -> dict[str, str]:
    """A passage's `previous` and `change`, as in "up 132.13 t (96%) on". Both are empty with no previous weight."""
    if previous is None:
        return _NO_CHANGE
    share = wording.relative_change(weight, previous)
    change = words.line(
        "chapter.change",
        kind="same" if wording.looks_same(weight, previous) else "up" if weight > previous else "down",
        value=entry.weight(abs(weight - previous)),
        share="" if share is None else wording.change_in_words(abs(share), signed=False),
    )
    return {"previous": entry.weight(previous), "change": change}


def _figures(entry: Entry, rbc: float | None, tac: float | None, words: Words) -> str:
    rbc_shown, tac_shown = ("" if weight is None else entry.weight(weight) for weight in (rbc, tac))
    return words.line("decisions.figures", rbc=rbc_shown, tac=tac_shown)


def departure(entry: Entry, words: Words) -> Prose:
    """A summary's line on a decision that departs from the rule, with its reason."""
    return words.say(
        "summary.departure",
        name=entry.name,
        kind=basis_in_words(entry.stands.basis),
        value=_figures(entry, entry.rbc, entry.tac, words),
        calculated=_figures(entry, entry.rule_rbc, entry.rule_tac, words),
        reason=entry.stands.reason,
    )


def what_stands(entry: Entry, words: Words = BUNDLED) -> Prose:
    """The sentences on what was agreed, for how long and why. Empty if the entry is due."""
    if entry.is_due:
        return Prose()
    stands = entry.stands
    rbc, tac = entry.rbc if stands.is_rbc_agreed else None, entry.tac if stands.is_tac_agreed else None
    agreed = {
        "name": entry.bare_name,
        "years": term_of(entry),
        "meeting": stands.meeting,
        "value": _figures(entry, rbc, tac, words),
        "change": _step_down(entry, words),
        "reason": stands.reason,
    }
    if entry.is_in_force:
        group = entry.stock.quota_group if entry.stock else ""
        return words.say(
            "decisions.in_force", other=group, year=stands.year, text=place_in_term(entry), **agreed
        )
    following = entry.weight(entry.tac) if stands.steps else ""
    return words.say("decisions.decided", kind=basis_in_words(stands.basis), tac=following, **agreed)


def _step_down(entry: Entry, words: Words) -> str:
    """The sentence on the TAC of the decision's last year, if that is less than this year's."""
    last_year = term_of(entry).last
    last_tac = entry.stocks[0].timeline.tac_in(last_year)
    if entry.tac is None or last_tac is None or wording.looks_same(last_tac, entry.tac):
        return ""
    return words.line("decisions.step_down", tac=entry.weight(last_tac), year=last_year)


def findings(entry: Entry) -> str:
    """The tests of the review that are met, a clause each. For a group's stock, those that its group meets."""
    holder = Entry(None, entry.group) if entry.group else entry
    holder = holder if holder.stands.review else entry
    return "; ".join(review_findings(holder.stocks, holder.stands))


def review_callout(entry: Entry, words: Words) -> list[Block]:
    """A callout that asks the meeting to look again at a TAC in force, if its review is triggered."""
    if not entry.is_under_review:
        return []
    holder = entry.group.name if entry.group else entry.name
    return words.say("decisions.look_again", name=holder, text=text.capitalised(findings(entry))).blocks(
        "callout"
    )


def review_basis(entry: Entry, words: Words = BUNDLED) -> Prose:
    """Why the RBC that the review judges is not the rule's. Empty if it is."""
    if not _is_restarted(entry):
        return Prose()
    rbc, other = given(entry.stands.fall).now, entry.rule_rbc
    return words.say(
        "decisions.review_basis", name=entry.bare_name, rbc=entry.weight(rbc), other=entry.weight(other)
    )


def _is_restarted(entry: Entry) -> bool:
    """Whether the rule gives the review another RBC, since it starts from the figures before the decision."""
    fall, rbc = entry.stands.fall, entry.rule_rbc
    return fall is not None and rbc is not None and not wording.looks_same(fall.now, rbc)


def review_passed(entry: Entry, words: Words) -> Prose:
    """What the yearly review found of a TAC in force, where it meets no test.

    A stock that is assessed apart from its quota group has had only a part of the review, so nothing is claimed.
    """
    if not entry.is_unquestioned or (entry.is_member and not (entry.group and entry.group.tac)):
        return Prose()
    fall, caught = entry.stands.fall, entry.stands.caught
    return words.say(
        "decisions.review_passed",
        kind="restarted" if _is_restarted(entry) else "",
        rbc=entry.weight(fall.now) if fall else "",
        share=text.percent(caught.share) if caught and caught.share is not None else "",
        year=caught.year if caught else "",
        **(against(entry, fall.now, fall.then, words) if fall else _NO_CHANGE),
    )
