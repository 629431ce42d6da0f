"""The pages' addresses, and the guards on them: the data are confidential until the meeting."""

import io
import secrets
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import flask
import jinja2
from werkzeug.exceptions import HTTPException

from tier4cli.base.errors import InputError, internal_error
from tier4cli.base.resources import TEMPLATES
from tier4cli.explore import views
from tier4cli.explore.controls import controls_for
from tier4cli.model.meeting import Meeting
from tier4cli.report.formats import FORMATS, Templates, render
from tier4cli.report.papers.meeting import meeting_audit, meeting_paper
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.reports import edition_of
from tier4cli.workflow.what_ifs.changes import (
    Answer,
    Changes,
    adjustable,
    answer_under,
    base_answer,
    changes_in,
    problems_by_setting,
    under_rule,
)
from tier4cli.workflow.what_ifs.minutes import LONGEST_NAME, Kept, Minutes, name_for_keeping
from tier4cli.workflow.what_ifs.workspace import BaseCase, Workspace
from tier4cli.workflow.writing.names import AUDIT_FILE

_PAGES = Path(__file__).parent / "pages"
_ASSETS = {"explore.css": "text/css", "explore.js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr "
    "'unsafe-inline'; "
    "img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Explorer:
    """The live page of a project.

    A secret key is the first part of every address, since a cookie would also go to other programs on this computer.
    """

    def __init__(
        self, project: Project, meeting: Meeting, templates: Templates, detail: str = "brief"
    ) -> None:
        self._edition = edition_of(templates.folder, detail)
        self.workspace = Workspace(project)
        self.minutes, self.key = Minutes(self.workspace), secrets.token_urlsafe(24)
        self.host = ""
        """The host that requests must name. It is known once the port is."""
        self._meeting, self._templates = meeting, templates
        self._last_good: dict[str, Changes] = {}
        self._answering = threading.Lock()
        self.app = self._build_app()

    @property
    def address(self) -> str:
        return f"http://{self.host}/{self.key}/"

    def _build_app(self) -> flask.Flask:
        app = flask.Flask(__name__, static_folder=None)
        app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": jinja2.StrictUndefined}
        app.jinja_loader = jinja2.FileSystemLoader([_PAGES, TEMPLATES])
        app.jinja_env.globals |= {"meeting": self._meeting, "formats": FORMATS, "longest_name": LONGEST_NAME}
        app.before_request(self._guard)
        app.after_request(_with_headers)
        app.register_error_handler(Exception, _refusal)
        routes: Mapping[str, Any] = {
            "GET /": self.index,
            "GET /assets/<name>": self.asset,
            "GET /version": self.version,
            "GET /stock/<key>": self.stock,
            "GET /stock/<key>/answer": self.answer,
            "POST /stock/<key>/keep": self.keep,
            "POST /stock/<key>/drop": self.drop,
            "GET /sensitivities.xlsx": self.rows,
            "GET /meeting-paper.<ending>": self.paper,
            f"GET /{AUDIT_FILE}": self.audit,
        }
        for route, view in routes.items():
            method, path = route.split()
            app.add_url_rule(f"/{self.key}{path}", view_func=view, methods=[method])
        return app

    def _guard(self) -> None:
        """Refuse a request without the key, or under another Host, as one from another site's page would be."""
        request = flask.request
        key = request.path.split("/")[1].encode("utf-8", "replace")
        if request.headers.get("Host") != self.host or not secrets.compare_digest(key, self.key.encode()):
            flask.abort(403, "Open the whole address that tier4 explore printed.")

    def _case(self, key: str) -> BaseCase:
        self.workspace.refresh()
        if key not in self.workspace.cases:
            failures = "\n".join(failure.message for failure in self.workspace.batch.failed)
            flask.abort(404, f"This stock cannot be read now. It will be back once its file is.\n{failures}")
        return self.workspace.cases[key]

    def _page(self, name: str, **values: Any) -> str:
        return flask.render_template(name, version=self.workspace.version, **values)

    def index(self) -> str:
        with self._answering:
            self.workspace.refresh()
            return self._page(
                "index.html", kept=len(self.minutes.commands()), **views.overview(self.workspace)
            )

    def asset(self, name: str) -> flask.Response:
        if name not in _ASSETS:
            flask.abort(404)
        return flask.Response((_PAGES / name).read_bytes(), mimetype=_ASSETS[name])

    def version(self) -> dict[str, int]:
        with self._answering:
            self.workspace.refresh()
            return {"version": self.workspace.version}

    def stock(self, key: str) -> str:
        with self._answering:
            case = self._case(key)
            comparison = views.comparison(self.workspace, self.minutes, case)
            return self._page(
                "stock.html", comparison=comparison, **self._answer_to(case, flask.request.args)
            )

    def answer(self, key: str) -> dict[str, Any]:
        with self._answering:
            values = self._answer_to(self._case(key), flask.request.args)
            parts = {part: self._page(f"{part}.html", **values) for part in ("answer", "controls", "news")}
            return parts | {name: values[name] for name in ("changes", "problems", "rule")}

    def _answer_to(self, case: BaseCase, typed: Changes) -> dict[str, Any]:
        """All that a stock's page shows under these settings. If they are refused, the last good answer stands in."""
        settings, changes = under_rule(case, typed), changes_in(case, typed)
        base, problems, answered = base_answer(self.workspace, case), {}, changes
        try:
            answer = answer_under(self.workspace, case, changes)
        except InputError as error:
            problems = problems_by_setting(error, changes, adjustable(settings))
            answered, answer = self._last_good_for(case)
        self._last_good[case.key] = answered
        return {
            "case": case,
            "rule": settings.rule.name,
            "changes": changes,
            "problems": problems,
            "groups": controls_for(settings, base.assessment, changes, problems),
            "described": views.described(answered),
            "command": self.minutes.command(case, answered),
            "new_warnings": views.new_warnings(base, answer, answered),
            "sides": views.sides(base, answer),
        }

    def _last_good_for(self, case: BaseCase) -> tuple[dict[str, str], Answer]:
        changes = dict(self._last_good.get(case.key, {}))
        try:
            return changes, answer_under(self.workspace, case, changes)
        except InputError:  # its file has changed since
            return {}, base_answer(self.workspace, case)

    def keep(self, key: str) -> str:
        with self._answering:
            case = self._case(key)
            if not (changes := changes_in(case, flask.request.args)):
                flask.abort(422, "This is the base case. Change a setting first.")
            try:
                answer_under(self.workspace, case, changes)
            except InputError:
                flask.abort(422, "These settings have no answer. Correct them first.")
            name = name_for_keeping(flask.request.form.get("name", "")) or name_for_keeping(
                views.described(changes)
            )
            taken = [*self.minutes.in_files_for(case), *self.minutes.kept_for(case), Kept("Base case", {})]
            if any(other.name.casefold() == name.casefold() for other in taken):
                flask.abort(422, f"There is already a case called “{name}”. Give this one another name.")
            self.minutes.keep(case, Kept(name, changes))
            return self._comparison(case)

    def drop(self, key: str) -> str:
        with self._answering:
            case = self._case(key)
            self.minutes.drop(case, flask.request.form.get("name", ""))
            return self._comparison(case)

    def _comparison(self, case: BaseCase) -> str:
        return self._page("comparison.html", comparison=views.comparison(self.workspace, self.minutes, case))

    def rows(self) -> flask.Response:
        with self._answering:
            self.workspace.refresh()
            return _download("sensitivities.xlsx", self.minutes.as_workbook(self._meeting))

    def paper(self, ending: str) -> flask.Response:
        with self._answering:
            self.workspace.refresh()
            if ending not in FORMATS or not self.workspace.cases:
                flask.abort(404)
            paper = meeting_paper(self.minutes.as_batch(), self._meeting, self._edition)
        return _download(f"meeting-paper.{ending}", render(paper, [ending], self._templates)[ending])

    def audit(self) -> flask.Response:
        with self._answering:
            self.workspace.refresh()
            if not self.workspace.cases:
                flask.abort(404)
            audit = meeting_audit(self.minutes.as_batch(), self._meeting)
        return _download(AUDIT_FILE, render(audit, ["html"], self._templates)["html"])


def _download(name: str, data: bytes) -> flask.Response:
    return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)


def _with_headers(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    return response


def _refusal(error: Exception) -> flask.Response:
    """An error as plain text, so that nothing in it is read as markup."""
    if isinstance(error, HTTPException):
        words, status = error.description, error.code
    else:
        words, status = (str(error), 422) if isinstance(error, InputError) else (internal_error(error), 500)
    return flask.Response(words, status, mimetype="text/plain")
