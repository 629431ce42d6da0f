"""What a paper says about itself on its title page, and what its author adds."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class Meeting:
    """A paper's date, title, meeting and authors, and the author's own words for its summary."""

    date: str
    title: str | None = None
    meeting: str | None = None
    authors: tuple[str, ...] = ()
    opening: tuple[str, ...] = ()
    """Paragraphs that follow the summary's first sentence."""
    recommendations: tuple[str, ...] = ()

    @property
    def day(self) -> datetime.date | None:
        """The date, if it was given as 2026-09-26 and not as free text such as '26-27 September'."""
        try:
            return datetime.date.fromisoformat(self.date)
        except ValueError:
            return None

    @property
    def date_shown(self) -> str:
        return f"{self.day.day} {self.day:%B %Y}" if self.day else self.date

    @property
    def timestamp(self) -> datetime.datetime:
        """The time for a file's properties. It never comes from the clock, so that the bytes repeat."""
        day = max(self.day or datetime.date.min, datetime.date(1980, 1, 1))
        return datetime.datetime(day.year, day.month, day.day)
