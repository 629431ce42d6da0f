"""Listening, on this computer alone."""

import errno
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
from tier4cli.workflow.project import Project

_LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 100_000
_THREADS = 16
"""A window has at most two what-ifs out at once, so slow ones leave threads for the other pages."""
_WINDOWS_IN_USE, _WINDOWS_FORBIDDEN = 10048, 10013
_CAUSES = dict.fromkeys([errno.EADDRINUSE, _WINDOWS_IN_USE], "another program is using it") | dict.fromkeys(
    [errno.EACCES, _WINDOWS_FORBIDDEN], "it is reserved, or another program is using it"
)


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

    What is kept goes in tier4-results/what-ifs.csv, and what is decided in the record of decisions.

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
        templates=None if templates is None else Path(templates),
        detail=detail,
        title_page=title_page,
    )
    listen(explorer, port, when_ready or open_in_browser)
    return explorer.sitting.commands()


def open_in_browser(address: str) -> None:
    """Open a page without waiting, which could otherwise last until the browser is closed."""
    threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def listen(explorer: Explorer, port: int, when_ready: Callable[[str], object]) -> None:
    """Answer requests until Ctrl-C. Port 0 is any that is free."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, error.strerror)
        raise InputError.at(
            Place("port"), f"Port {port} cannot be used ({cause}). Give another, or leave out --port."
        ) from None
    logging.getLogger("waitress").setLevel(logging.ERROR)
    explorer.host = f"{_LOOPBACK}:{listener.getsockname()[1]}"
    server = create_server(
        explorer.app,
        sockets=[listener],
        ident="tier4",
        threads=_THREADS,
        max_request_body_size=_LARGEST_REQUEST,
    )
    try:
        when_ready(explorer.address)
        server.run()  # it returns on Ctrl-C
    except KeyboardInterrupt:
        pass
    finally:
        server.close()
