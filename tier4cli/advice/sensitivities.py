"""A stock's what-ifs, each assessed as the base case was. None of them bears on the advice."""

from typing import TYPE_CHECKING, Any, NamedTuple

from tier4cli.advice.setting_checks import for_absent_rules
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError, UnusedSetting
from tier4cli.base.plain import plain
from tier4cli.model.settings import build_settings, split_rule
from tier4cli.model.stock import WhatIf

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment

_NEVER_NEWS = ("shared-tac", "unused-setting", "changed-since-decision", "decision-differs", "stale-setting")
"""The warnings that a what-if draws just by being one, or that are judged in another way."""


class SensitivityRun(NamedTuple):
    """A what-if with its assessment, or with the error that stopped it."""

    what_if: WhatIf
    outcome: "Assessment | InputError"

    @property
    def name(self) -> str:
        return self.what_if.name

    @property
    def settings(self) -> dict[str, object]:
        """The settings that the what-if changes."""
        return dict(build_settings(self.what_if.changes).values)

    @property
    def assessment(self) -> "Assessment | None":
        return None if isinstance(self.outcome, InputError) else self.outcome

    @property
    def problem(self) -> str | None:
        """Why the what-if has no answer; None if it has one."""
        if not isinstance(self.outcome, InputError):
            return None
        return text.sentences(*dict.fromkeys(problem.message for problem in self.outcome.problems[:3]))

    def warnings_beyond(self, base: "Assessment") -> list[CodedWarning]:
        """The warnings of kinds that the base case lacks, and any that a changed setting has no effect.

        Only the base case's can have been reviewed, so none of these is accepted.
        """
        if self.assessment is None:
            return []
        known = {*_NEVER_NEWS, *(warning.code for warning in base.every_warning)}
        changed = {split_rule(name)[1] for name in self.what_if.changes}

        def is_news(warning: CodedWarning) -> bool:
            if isinstance(warning, UnusedSetting):
                return bool(warning.settings & changed) and warning not in base.every_warning
            return warning.code not in known

        misdirected = for_absent_rules(self.what_if.changes, [self.assessment.rule.name])
        return [*filter(is_news, self.assessment.every_warning), *misdirected]

    def to_dict(self, base: "Assessment") -> dict[str, Any]:
        assessment = self.assessment
        return {
            "name": self.name,
            "settings": plain(self.settings),
            "rbc": assessment.rbc if assessment else None,
            "calculated_tac": assessment.tac.calculated if assessment and assessment.tac else None,
            "warnings": plain(self.warnings_beyond(base)),
            "problem": self.problem,
        }
