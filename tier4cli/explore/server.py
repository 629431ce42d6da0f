"""Listening, on this computer alone."""

import logging
import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from waitress.server import create_server

from tier4cli.base.errors import InputError, Place
from tier4cli.explore.app import Explorer
from tier4cli.report.formats import Templates
from tier4cli.workflow.project import Project

_LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 100_000


def serve(
    project: Project,
    *,
    port: int = 0,
    when_ready: Callable[[str], object] | None = None,
    templates: str | os.PathLike[str] | None = None,
    detail: str = "brief",
    **title_page: Any,
) -> list[str]:
    """Run the live page for a project of files, as `tier4 explore` does, until interrupted.

    Args:
        project: The stocks to show.
        port: The port to listen on; 0 for any that is free.
        when_ready: A function to call with the page's address. By default, that is opened in the browser.
        templates, detail, title_page: For the paper that can be downloaded, as in `Advice.write`.

    Returns:
        The command line that repeats each what-if that was kept.

    Raises:
        InputError: If the stocks cannot be found, or the port cannot be used.
    """
    explorer = Explorer(
        project,
        project.meeting(**title_page),
        Templates(None if templates is None else Path(templates)),
        detail,
    )
    listen(explorer, port, when_ready or open_in_browser)
    return explorer.minutes.commands()


def open_in_browser(address: str) -> None:
    """Open a page without waiting, which could otherwise last until the browser is closed."""
    threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def listen(explorer: Explorer, port: int, when_ready: Callable[[str], object]) -> None:
    """Answer requests until Ctrl-C. Port 0 is any that is free."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError.at(
            Place("port"), f"Port {port} cannot be used ({cause}). Give another, or leave out --port."
        ) from None
    logging.getLogger("waitress").setLevel(logging.ERROR)
    explorer.host = f"{_LOOPBACK}:{listener.getsockname()[1]}"
    server = create_server(
        explorer.app, sockets=[listener], ident="tier4", max_request_body_size=_LARGEST_REQUEST
    )
    try:
        when_ready(explorer.address)
        server.run()  # it returns on Ctrl-C
    except KeyboardInterrupt:
        pass
    finally:
        server.close()
