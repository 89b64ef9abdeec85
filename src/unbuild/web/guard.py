"""Keeps other web sites away from the page."""

import ipaddress
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    # Charts are SVG with style attributes.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


class Guard:
    """Another site can point a name of its own at this machine, or post to it. Host and Origin show both."""

    def __init__(self, app: ASGIApp, host: str, private: bool) -> None:
        self.app, self.names, self.private = app, {"localhost", host.lower()}, private

    def _is_ours(self, host: str) -> bool:
        match = HOST.fullmatch(host)
        name = match and (match[1] or match[2])
        if not name or name in self.names:
            return bool(name)
        try:
            return ipaddress.ip_address(name).is_loopback or not self.private
        except ValueError:
            return False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        headers, app = Headers(scope=scope), self.app
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            app = JSONResponse({"errors": ["This page does not answer to that host name."]}, 403)
        elif headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            app = JSONResponse({"errors": ["This page takes no requests from other sites."]}, 403)
        await app(scope, receive, send_guarded)
