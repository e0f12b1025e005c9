"""Keeps other web sites away from the panel, which any page in the same browser could otherwise reach."""

from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from receiver.panel.address import HOST

_POLICY = "default-src 'self'; connect-src 'self' {}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"


class Guard:
    """Refuses a request with a foreign Host (DNS rebinding) or Origin (another page's WebSocket or upload)."""

    def __init__(self, app: ASGIApp, addresses: Iterable[tuple[str, int]]) -> None:
        """`addresses` are those that the server listens on."""
        self._app = app
        self._hosts: set[str] = set()
        for address, port in addresses:
            names = {address, "localhost"} if address == HOST else {address}
            self._hosts |= {f"{name}:{port}" for name in names} | (names if port == 80 else set())
        self._headers = {
            # Older Safari does not take 'self' to cover a WebSocket.
            "Content-Security-Policy": _POLICY.format(" ".join(f"ws://{host}" for host in sorted(self._hosts))),
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-cache",  # or a page from before an upgrade would talk to the new server
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        if scope["type"] == "lifespan" or not (refusal := self._refusal(scope)):
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse(refusal, 403)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if host not in self._hosts:
            return f"The panel answers only at http://{':'.join(map(str, scope['server']))}/"
        only_reads = scope.get("method") in ("GET", "HEAD")
        if origin != f"http://{host}" and not (origin is None and only_reads):
            return "The panel takes requests from its own page only"
        return ""
