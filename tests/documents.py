"""Read reports and the managers' table back out of each format."""

import csv
import json
import re
from html import unescape
from html.parser import HTMLParser
from pathlib import Path

import docx
import openpyxl
import pypdf

from tests.support import saved_by_libreoffice


class _Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text.append(data)


def tags_of(path):
    return _Page(Path(path)).tags


def text_of(path):
    path = Path(path)
    if path.suffix == ".html":
        text = "".join(_Page(path).text)
    elif path.suffix == ".pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    else:
        paragraphs = docx.Document(str(path)).element.body.xpath(".//w:p")
        text = " ".join("".join(each.xpath(".//w:t/text()")) for each in paragraphs)
    return " ".join(text.replace("\u200b", "").split())


def html_between(path, first, last):
    """The page from one heading up to another; from its top if `first` is None."""
    page = Path(path).read_text("utf-8").partition("<main>")[2]
    start, end = (
        re.search(rf"<h\d[^>]*>(<span.*?</span> )?{re.escape(title)}</h", page)
        for title in (first or "", last)
    )
    return page[start.start() if first else 0 : end.start()]


def lines_of(html):
    """Each paragraph, cell and caption, as plain text."""
    lines = re.split(
        r"</(?:p|li|t[dh]|h\d|d[dt]|figcaption)>", re.sub(r"<math.*?</math>", "", html, flags=re.DOTALL)
    )
    return [line for part in lines if (line := " ".join(unescape(re.sub("<[^>]+>", "", part)).split()))]


def table_in(path):
    if path.suffix == ".json":
        return json.loads(path.read_text("utf-8"))["table"]
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    header, *rows = openpyxl.load_workbook(path, data_only=True)["RBC table"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def recalculated(book):
    """openpyxl saves formulas without their values, so LibreOffice has to work each one out."""
    book.save("bare.xlsx")
    return saved_by_libreoffice(["bare.xlsx"], "xlsx", "saved")[0]
