"""Who may ask the live page anything: the data are confidential until the meeting, and the record is the meeting's."""

import secrets
from collections.abc import Collection

import flask
from werkzeug.exceptions import HTTPException

from tier4cli.base.errors import InputError, internal_error
from tier4cli.explore.phrasing import in_a_line

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr "
    "'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_USUAL_PORT = ":80"


def check_request(key: str, host: str) -> None:
    """Refuse a request without the key or under another host, and any change that another site's page asks for."""
    request, hosts = flask.request, {host, host.removesuffix(_USUAL_PORT)}  # a browser leaves that port out
    given_key = request.path.split("/")[1].encode("utf-8", "replace")
    if request.headers.get("Host") not in hosts or not secrets.compare_digest(given_key, key.encode()):
        flask.abort(403, "Open the whole address that tier4 explore printed.")
    if request.method == "POST" and _is_from_elsewhere(hosts):
        flask.abort(403, "Only the live page itself may keep a case or record a decision.")


def _is_from_elsewhere(hosts: Collection[str]) -> bool:
    """Whether a browser says that another page made the request. No page can stop it from saying so."""
    origin, site = (flask.request.headers.get(name) for name in ("Origin", "Sec-Fetch-Site"))
    return origin not in (None, *(f"http://{host}" for host in hosts)) or site not in (None, "same-origin")


def with_headers(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    return response


def refusal(error: Exception) -> flask.Response:
    """An error as plain text, so that nothing in it is read as markup."""
    if isinstance(error, HTTPException):
        words, status = error.description, error.code
    elif isinstance(error, InputError):
        words, status = in_a_line(error), 422
    else:
        words, status = internal_error(error), 500
    return flask.Response(words, status, mimetype="text/plain")
