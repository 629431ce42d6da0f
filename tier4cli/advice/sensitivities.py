"""A stock's what-ifs, each assessed as the base case was. None of them bears on the advice."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.base.plain import plain
from tier4cli.model.settings import build_settings
from tier4cli.model.stock import WhatIf

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


class SensitivityRun(NamedTuple):
    what_if: WhatIf
    outcome: "Assessment | InputError"

    @property
    def name(self) -> str:
        return self.what_if.name

    @property
    def settings(self) -> dict[str, object]:
        """Those that it changes."""
        return dict(build_settings(self.what_if.changes).values)

    @property
    def assessment(self) -> "Assessment | None":
        return None if isinstance(self.outcome, InputError) else self.outcome

    @property
    def problem(self) -> str | None:
        """Why it has no answer."""
        if not isinstance(self.outcome, InputError):
            return None
        return text.sentences(*dict.fromkeys(problem.message for problem in self.outcome.problems[:3]))

    def warnings_beyond(self, base: "Assessment") -> list[CodedWarning]:
        """Of kinds that the base case does not raise. Under another rule, the base's idle settings are no news."""
        known = {"shared-tac", *(warning.code for warning in base.warnings)}
        return [
            warning
            for warning in (self.assessment.warnings if self.assessment else ())
            if (self._is_named_in(warning) if warning.code == "unused-setting" else warning.code not in known)
            and warning not in base.warnings
        ]

    def _is_named_in(self, warning: CodedWarning) -> bool:
        return bool((self.what_if.changes.keys() - {"rule"}) & set(re.findall(r"\w+", warning.message)))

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
