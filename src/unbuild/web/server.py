"""Listens for the page's requests."""

import ipaddress
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

import uvicorn

from unbuild.problem.faults import InputError, refusal
from unbuild.web.desks import Desks
from unbuild.web.guard import Guard
from unbuild.web.jobs import Jobs, warm_up
from unbuild.web.routes import application

# A request waits this long for each turn beside a solve. Python's usual 5 ms adds up to a visible delay.
SWITCH_SECONDS = 0.0002


class Server:
    """The socket opens at once, so that a port in use is an input error and the address is known."""

    def __init__(self, host: str, port: int, folder: Path | None = None) -> None:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._socket = socket.create_server((host or "127.0.0.1", port), family=family)
        except (OSError, UnicodeError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error).split(" (while")[0].lower()
            raise refusal("serve", f"cannot listen on {host}, port {port}: {cause}; try --port or --host") from None
        # Answers are small, and must not wait for the acknowledgement of their headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        found, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(found)
        shown = "localhost" if bound.is_unspecified else f"[{found}]" if bound.version == 6 else found
        self.address, self.is_private = f"http://{shown}:{port}/", bound.is_loopback
        try:
            self.desks = Desks(Jobs(), folder, are_listed=self.is_private)
        except InputError:
            self._socket.close()
            raise
        app = Guard(application(self.desks), host, self.is_private)
        config = uvicorn.Config(app, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=2)
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        sys.setswitchinterval(SWITCH_SECONDS)
        stop = threading.Event()
        warming = threading.Thread(target=warm_up, args=(stop,), daemon=True)
        warming.start()
        try:
            with suppress(KeyboardInterrupt):
                self._server.run([self._socket])
        finally:
            # A thread that is still in a library's C++ code when Python exits aborts the process.
            stop.set()
            self.desks.close()
            warming.join()
