"""Read the text back out of each format."""

from html.parser import HTMLParser
from pathlib import Path

import docx
import pypdf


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
