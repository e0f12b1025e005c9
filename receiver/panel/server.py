"""The web server. The classroom lives on its event loop, so nothing needs a lock."""

import asyncio
import json
import mimetypes
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket, WebSocketDisconnect

from receiver.errors import InputError
from receiver.files import Stream, parse_stream
from receiver.files.text import printable
from receiver.panel.classroom import Classroom, key_range
from receiver.panel.commands import dispatch
from receiver.panel.guard import Guard
from receiver.panel.view import LARGEST_UPLOAD, View

HOST = "127.0.0.1"
USUAL_PORT = 8440
_FRAME_SECONDS = 1 / 30
_LARGEST_COMMAND = 1 << 16
_LONGEST_NAME = 120
_SEEN = {"do": "seen"}


def listen(port: int | None) -> socket.socket:
    """With no `port`: the usual one, so that an open page finds a restarted panel, or else any."""
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"cannot serve on {HOST}:{port}: {reason}; --http 0 picks a free port") from error


class Server:
    def __init__(self, room: Classroom, listener: socket.socket, ready: Callable[[], None]) -> None:
        self._room = room
        self._listener = listener
        self._ready = ready
        self._pages = 0
        self._timer: asyncio.TimerHandle | None = None
        for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
            mimetypes.add_type(kind, suffix)  # the Windows registry often has these wrong
        routes = [
            WebSocketRoute("/socket", self._serve_page),
            Route("/file", self._upload, methods=["POST"]),
            Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
        ]
        config = uvicorn.Config(
            Guard(Starlette(routes=routes, lifespan=self._lifespan), listener.getsockname()[1]),
            log_level="error",
            ws_max_size=_LARGEST_COMMAND,
            ws_per_message_deflate=False,
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM, which is raised again once the pages have been closed."""
        self._uvicorn.run([self._listener])

    def stop(self) -> None:
        """For another thread."""
        self._uvicorn.should_exit = True

    @asynccontextmanager
    async def _lifespan(self, _app: Starlette) -> AsyncIterator[None]:
        self._tick()
        self._ready()
        yield
        if self._timer:
            self._timer.cancel()

    def _tick(self) -> None:
        if self._timer:
            self._timer.cancel()
        rest = _FRAME_SECONDS
        try:
            rest = self._room.tick()
        finally:
            self._timer = asyncio.get_running_loop().call_later(rest, self._tick)

    async def _serve_page(self, page: WebSocket) -> None:
        await page.accept()
        view, seen = View(self._room), asyncio.Event()
        self._pages += 1
        showing = asyncio.create_task(self._show(page, view, seen))
        try:
            while (message := await page.receive())["type"] == "websocket.receive":
                command = _decode(message.get("text"))
                if command == _SEEN:
                    seen.set()
                else:
                    self._dispatch(view, command)
        finally:
            showing.cancel()
            self._pages -= 1
            view.page_input.leave()
            if not self._pages:
                self._room.empty()

    def _dispatch(self, view: View, command: object) -> None:
        self._tick()  # what was due comes first
        try:
            dispatch(view, command)
        except InputError as error:
            view.remark(str(error))
        view.refresh()
        self._tick()

    async def _show(self, page: WebSocket, view: View, seen: asyncio.Event) -> None:
        with suppress(WebSocketDisconnect):
            while True:
                if frame := view.frame():
                    seen.clear()
                    await page.send_text(json.dumps(frame, separators=(",", ":")))
                await asyncio.sleep(_FRAME_SECONDS)
                await seen.wait()

    async def _upload(self, request: Request) -> Response:
        name = printable(request.query_params.get("name", "file")[:_LONGEST_NAME])
        content = bytearray()
        try:
            async for chunk in request.stream():
                content += chunk
                if len(content) > LARGEST_UPLOAD:
                    return PlainTextResponse(f"{name}: the file is larger than {LARGEST_UPLOAD >> 20} MiB", 413)
            self._room.open(*await asyncio.to_thread(_read, bytes(content), name))
        except InputError as error:
            return PlainTextResponse(printable(str(error)), 400)
        except ClientDisconnect:
            return Response(status_code=400)
        self._tick()
        return Response(status_code=204)


def _read(content: bytes, name: str) -> tuple[Stream, tuple[int, int] | None]:
    stream = parse_stream(content, name)
    return stream, key_range(stream)


def _decode(text: str | None) -> object:
    try:
        return json.loads(text or "")
    except (ValueError, RecursionError):
        return text
