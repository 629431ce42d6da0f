"""Listening, on this computer alone."""

import logging
import os
import socket
from collections.abc import Callable

from waitress.server import create_server

from tier4cli.base.errors import COMMAND_LINE, InputError
from tier4cli.explore.app import Explorer

_LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 100_000


def serve(explorer: Explorer, port: int, when_ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. Port 0 is any that is free."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError.at(
            COMMAND_LINE, f"Port {port} cannot be used ({cause}). Give another, or leave out --port."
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
