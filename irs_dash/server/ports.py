"""Finds a port to listen on."""

import errno
import socket

from tornado import netutil

_USUAL_PORTS = range(8866, 8886)
# Windows reserves ranges of ports, for Hyper-V among others, and refuses them with WSAEACCES.
_UNAVAILABLE = (errno.EADDRINUSE, errno.EACCES, 10013)


def bind(host: str, port: int | None) -> list[socket.socket]:
    """Listen on `port`, or on a free one if it is None."""
    for candidate in [*_USUAL_PORTS, 0] if port is None else [port]:
        try:
            return netutil.bind_sockets(candidate, host)
        except OSError as error:
            failure = error
            if error.errno not in _UNAVAILABLE:
                break
    remedy = (
        "choose another --port, or leave it out"
        if failure.errno in _UNAVAILABLE
        else "check --host and --port"
    )
    raise OSError(f"Cannot listen on {host}, port {candidate} ({failure.strerror}): {remedy}.")
