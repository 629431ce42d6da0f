"""A document -> the files of its formats, with its figures drawn by the workers."""

from collections.abc import Sequence
from pathlib import Path

from tier4cli.cli.workers import Workers
from tier4cli.report.chart import Chart
from tier4cli.report.document import Document
from tier4cli.report.formats import Templates, draw_one, render

_SECONDS_A_PANEL = 0.04


def report_files(
    document: Document, stem: Path, formats: Sequence[str], templates: Templates, workers: Workers
) -> dict[Path, bytes]:
    def draw_all(charts: list[Chart]) -> list[bytes]:
        panels = sum(len(chart.panels) for chart in charts)
        return workers.map(draw_one, charts, "Drawing", _SECONDS_A_PANEL * panels)

    files = render(document, formats, templates, draw_all)
    return {stem.with_suffix(f".{ending}"): data for ending, data in files.items()}
