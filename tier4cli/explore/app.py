"""The live page's addresses. No request waits for another's what-if, and none leaves anything behind for another."""

import io
import secrets
import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote

import flask
import jinja2

from tier4cli.base.declarations import given
from tier4cli.base.resources import TEMPLATES
from tier4cli.base.text import listed
from tier4cli.explore import decision, guards, views
from tier4cli.explore.agenda import agenda
from tier4cli.explore.cases import rows_for
from tier4cli.explore.controls import controls_for, set_aside
from tier4cli.explore.questions import reply_to
from tier4cli.model.settings.confidential import WITHHELD
from tier4cli.report.formats import FORMATS, FileWithNotices, Templates, render
from tier4cli.report.papers.decisions import what_stands
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.meeting import meeting_audit, meeting_paper
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.reports import edition_of
from tier4cli.workflow.what_ifs import downloads
from tier4cli.workflow.what_ifs.minutes import BASE_CASE, LONGEST_NAME, name_for_keeping
from tier4cli.workflow.what_ifs.repeating import command_for
from tier4cli.workflow.what_ifs.sitting import Moment, Sitting
from tier4cli.workflow.what_ifs.snapshot import BaseCase
from tier4cli.workflow.writing.names import AUDIT_FILE, DEFAULT_FOLDER, PAPER_STEM, WHAT_IFS_FILE

_PAGES = Path(__file__).parent / "pages"
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}
_ASSETS = {path.name: path for path in _PAGES.iterdir() if path.suffix in _MEDIA_TYPES}


class Explorer:
    """The live page of a project.

    A secret key is the first part of every address, since a cookie would also go to other programs on this computer.
    """

    def __init__(
        self,
        project: Project,
        out: Path = DEFAULT_FOLDER,
        templates: Path | None = None,
        detail: str = "brief",
        title_page: Mapping[str, Any] = {},
    ) -> None:
        self._templates, self._typesetting = Templates(templates), threading.Lock()
        self._edition = edition_of(self._templates.folder, detail)
        self.sitting = Sitting(project, out / WHAT_IFS_FILE, title_page)
        self.key = secrets.token_urlsafe(24)
        self.host = ""
        """The host that requests must name. It is known once the port is."""
        self.app = self._build_app()

    @property
    def address(self) -> str:
        return f"http://{self.host}/{self.key}/"

    def _build_app(self) -> flask.Flask:
        app = flask.Flask(__name__, static_folder=None)
        app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": jinja2.StrictUndefined}
        app.jinja_loader = jinja2.FileSystemLoader([_PAGES, TEMPLATES])
        app.jinja_env.globals |= {
            "formats": FORMATS,
            "longest_name": LONGEST_NAME,
            "fields": decision.FIELDS,
            "withheld": WITHHELD,
        }
        app.before_request(lambda: guards.check_request(self.key, self.host))
        app.after_request(guards.with_headers)
        app.register_error_handler(Exception, guards.refusal)
        routes: Mapping[str, Callable[..., Any]] = {
            "GET /": self.index,
            "GET /agenda": self.agenda,
            "GET /assets/<name>": self.asset,
            "GET /version": self.version,
            "GET /stock/<key>": self.stock,
            "GET /stock/<key>/answer": self.answer,
            "GET /stock/<key>/minutes": self.minutes,
            "POST /stock/<key>/keep": self.keep,
            "POST /stock/<key>/drop": self.drop,
            "POST /stray": self.place_stray,
            "GET /stock/<key>/decision": self.preview,
            "POST /stock/<key>/decision": self.decide,
            "POST /stock/<key>/undo": self.undo,
            "GET /sensitivities.xlsx": self.rows,
            "GET /meeting-paper.<ending>": self.paper,
            f"GET /{AUDIT_FILE}": self.audit,
        }
        for route, view in routes.items():
            method, path = route.split()
            app.add_url_rule(f"/{self.key}{path}", view_func=view, methods=[method])
        return app

    def index(self) -> str:
        moment = self.sitting.now()
        return _page("index.html", moment, **agenda(self.sitting.project, moment.minutes))

    def agenda(self) -> dict[str, Any]:
        moment = self.sitting.now()
        return _parts(["agenda"], moment, agenda(self.sitting.project, moment.minutes))

    def asset(self, name: str) -> flask.Response:
        path = _ASSETS.get(name) or flask.abort(404)
        return flask.Response(path.read_bytes(), mimetype=_MEDIA_TYPES[path.suffix])

    def version(self) -> dict[str, str]:
        self.sitting.workspace.retry()
        moment = self.sitting.now()
        return {"version": moment.version, "trouble": moment.trouble}

    def stock(self, key: str) -> str | tuple[str, int]:
        moment = self.sitting.now()
        if (case := moment.snapshot.cases.get(key)) is None:
            return _page("absent.html", moment, absence=_absence(moment)), 404
        return _page("stock.html", moment, **self._answer(moment, case) | self._minutes(moment, case))

    def answer(self, key: str) -> dict[str, Any]:
        moment, case = self._stock(key)
        values = self._answer(moment, case)
        flags = {"isRefused": bool(values["problems"]), "isOutOfDate": bool(moment.trouble)}
        return _parts(["answer", "controls", "news"], moment, values) | flags

    def minutes(self, key: str) -> dict[str, Any]:
        moment, case = self._stock(key)
        return _parts(["comparison", "standing", "adoptable"], moment, self._minutes(moment, case))

    def keep(self, key: str) -> dict[str, str]:
        moment, case = self._stock(key)
        reply = reply_to(moment.snapshot, case, flask.request.args)
        if not any(reply.changes.values()):
            flask.abort(422, "This is the base case. Change a setting first.")
        if reply.answer is None:
            flask.abort(422, "These settings have no answer. Correct them first.")
        name = name_for_keeping(flask.request.form.get("name", ""))
        name = name or name_for_keeping(views.described(case, reply.changes))
        if name.casefold() == BASE_CASE.casefold():
            flask.abort(422, f"Only the base case is called “{name}”. Give this one another name.")
        self.sitting.kept.keep(moment.snapshot, name, reply.changes)
        joined = [
            stock.name
            for named in self.sitting.now().minutes.cases_for(case)
            for stock, changes in named.changes.items()
            if named.name.casefold() == name.casefold() and changes and not reply.changes.get(stock)
        ]
        said = f"Kept as “{name}”."
        if joined:
            said += f" It is run with that case of {listed(joined)}, so the group's figures may differ from these."
        return {"said": said}

    def drop(self, key: str) -> dict[str, str]:
        moment, case = self._stock(key)
        name, partners = flask.request.form["name"], moment.snapshot.partners_of(case)
        self.sitting.kept.drop(name, lambda label: moment.snapshot.called(label) in partners)
        return {"said": f"Removed “{name}”."}

    def place_stray(self) -> dict[str, str]:
        """Give a case whose stock was not found to another; or with none, remove it."""
        form = flask.request.form
        if "to" not in form:
            self.sitting.kept.drop(form["name"], lambda label: label == form["stock"])
            return {"said": f"Removed “{form['name']}”."}
        moment, case = self._stock(form["to"])
        self.sitting.kept.give(moment.snapshot, form["name"], form["stock"], case)
        return {"said": f"Gave “{form['name']}” to {case.name}."}

    def preview(self, key: str) -> dict[str, Any]:
        moment, case = self._stock(key)
        with decision.speaking_of_fields():
            ruling = decision.ruling_from(case, flask.request.args)
            decided = self.sitting.rulings.preview(moment.minutes, case, ruling)
        values = decision.preview_of(decided)
        return _parts(["preview"], moment, values) | {"digest": given(decided.amendment).digest}

    def decide(self, key: str) -> dict[str, str]:
        moment, case = self._stock(key)
        form = flask.request.form
        with decision.speaking_of_fields():
            self.sitting.rulings.record(
                moment.minutes, case, decision.ruling_from(case, form), form["digest"]
            )
        return {"said": "Recorded."}

    def undo(self, key: str) -> dict[str, str]:
        moment, case = self._stock(key)
        self.sitting.rulings.undo(moment.minutes, case, flask.request.form["digest"])
        return {"said": "Undone."}

    def rows(self) -> flask.Response:
        moment = self.sitting.whole()
        return _download("sensitivities.xlsx", downloads.workbook_of(moment.minutes, moment.meeting))

    def paper(self, ending: str) -> flask.Response:
        write = partial(meeting_paper, edition=self._edition)
        return self._document(f"{PAPER_STEM}.{ending}", ending, write)

    def audit(self) -> flask.Response:
        return self._document(AUDIT_FILE, "html", meeting_audit)

    def _document(self, name: str, ending: str, write: downloads.Writer) -> flask.Response:
        moment = self.sitting.whole()
        if ending not in FORMATS or not moment.snapshot.cases:
            flask.abort(404)
        document = downloads.document_of(moment.minutes, moment.meeting, write)
        with self._typesetting:  # matplotlib draws one figure at a time
            return _download(name, render(document, [ending], self._templates)[ending])

    def _stock(self, key: str) -> tuple[Moment, BaseCase]:
        moment = self.sitting.now()
        return moment, moment.snapshot.cases.get(key) or flask.abort(404, _absence(moment))

    def _answer(self, moment: Moment, case: BaseCase) -> dict[str, Any]:
        """What a stock's page shows under the query. If that is refused, this window's `last` good one stands in."""
        snapshot, query = moment.snapshot, flask.request.args
        base, reply = snapshot.base_answer(case), reply_to(snapshot, case, query)
        shown = (
            reply if reply.answer else reply_to(snapshot, case, dict(parse_qsl(query.get("last", ""), True)))
        )
        shown = shown if shown.answer else reply_to(snapshot, case, {})
        answer = given(shown.answer)
        return {
            "case": case,
            "label": snapshot.label_of(case),
            "partners": [stock for stock in snapshot.partners_of(case) if stock is not case],
            "problems": reply.problems,
            "groups": controls_for(case, base, reply),
            "set_aside": set_aside(case, reply),
            "described": views.described(case, shown.changes),
            "command": command_for(self.sitting.project, case, shown.changes, answer),
            "news": views.news(case, base, answer, shown.changes) if shown is reply else [],
            "sides": views.sides(base, answer),
        }

    def _minutes(self, moment: Moment, case: BaseCase) -> dict[str, Any]:
        assessment, group = moment.snapshot.base_answer(case)
        entries = [Entry(assessment, group), *([Entry(None, group)] if group else [])]
        return {
            "case": case,
            "group": group,
            "rows": rows_for(self.sitting.project, moment.minutes, case),
            "stands": [
                what_stands(entry) or f"{entry.name} is due for {entry.stands.year}." for entry in entries
            ],
            "recorded": self.sitting.rulings.latest(moment.minutes, case),
        }


def _page(name: str, moment: Moment, **values: Any) -> str:
    return flask.render_template(name, moment=moment, **values)


def _parts(names: list[str], moment: Moment, values: Mapping[str, Any]) -> dict[str, Any]:
    """Pieces of a page, by name."""
    return {name: _page(f"{name}.html", moment, **values) for name in names}


def _absence(moment: Moment) -> str:
    failures = [failure.message for failure in moment.snapshot.batch.failed]
    return "\n".join(
        [
            "This stock cannot be read now. It will be back once its file is, unless it has been renamed.",
            *failures,
        ]
    )


def _download(name: str, data: bytes) -> flask.Response:
    """A file to save, with any notices in a header for the page to show."""
    response = flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)
    notices = data.notices if isinstance(data, FileWithNotices) else ()
    response.headers["Tier4-Notices"] = quote(" ".join(notices), errors="replace")
    return response
