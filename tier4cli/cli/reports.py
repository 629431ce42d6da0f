"""A document -> the files of its formats, with its figures drawn by the workers."""

from collections.abc import Sequence
from pathlib import Path

from tier4cli.cli.workers import Workers
from tier4cli.report.document import Document
from tier4cli.report.formats import Drawing, Templates, draw_one, render

_SECONDS_A_PANEL = 0.05


def report_files(
    document: Document, stem: Path, formats: Sequence[str], templates: Templates, workers: Workers
) -> dict[Path, bytes]:
    def draw_all(drawings: list[Drawing]) -> list[bytes]:
        panels = sum(len(chart.panels) for chart, _ in drawings)
        return workers.map(draw_one, drawings, "Drawing", _SECONDS_A_PANEL * panels)

    files = render(document, formats, templates, draw_all)
    return {stem.with_suffix(f".{ending}"): data for ending, data in files.items()}
