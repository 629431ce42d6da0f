"""A way to ask the live page things without a browser."""

import re
import shlex
from functools import partial
from html import unescape

from tests.documents import lines_of
from tier4cli import Project
from tier4cli.explore.app import Explorer


class Visitor:
    def __init__(self, *named, **arguments):
        self.explorer = Explorer(Project(named, **arguments))
        self.explorer.host = "127.0.0.1:1"
        self.client = self.explorer.app.test_client()

    def get(self, path="", **query):
        return self.client.get(self.explorer.address + path, query_string=query)

    def page_of(self, name):
        return f"stock/{self.explorer.sitting.now().snapshot.called(name).key}"

    def keep(self, stock, name, **changes):
        return self.client.post(
            f"{self.explorer.address}{self.page_of(stock)}/keep", query_string=changes, data={"name": name}
        )

    def comparison(self, stock):
        return " ".join(lines_of(self.get(self.page_of(stock) + "/minutes").json["comparison"]))

    def standing(self, stock):
        return " ".join(lines_of(self.get(self.page_of(stock) + "/minutes").json["standing"]))

    def figure_and_line(self, stock, **settings):
        answer = self.get(self.page_of(stock) + "/answer", **settings).json["answer"]
        line = unescape(re.search(r'id="command">(.*?)<', answer)[1])
        return float(re.findall(r'data-rbc="(.*?)"', answer)[1]), shlex.split(line)[1:]

    def decide(self, stock, **form):
        """Record a decision, and give a function that undoes it."""
        page = self.explorer.address + self.page_of(stock)
        digest = {"digest": self.client.get(f"{page}/decision", query_string=form).json["digest"]}
        assert self.client.post(f"{page}/decision", data=form | digest).status_code == 200
        return partial(self.client.post, f"{page}/undo", data=digest)
