"""The web server: its routes, and who may use them. Every workspace lives on its event loop."""

import asyncio
import mimetypes
import re
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket

from receiver.errors import InputError
from receiver.files import Stream, parse_stream
from receiver.files.text import printable
from receiver.panel.classroom import Classroom
from receiver.panel.connection import REFUSED, TRY_LATER, Connection, Refusal, refuse
from receiver.panel.guard import Guard
from receiver.panel.limits import LARGEST_COMMAND, LARGEST_UPLOAD
from receiver.panel.ticker import Ticker
from receiver.panel.view import View
from receiver.panel.workspace import Workspace, key_range

_STATIC = Path(__file__).with_name("static")
_LONGEST_NAME = 120
_STUDENT_ID = re.compile(r"\w{8,64}", re.ASCII)
_NOT_THE_TEACHER = "To join the class, type the code that is on the teacher's screen."
_WRONG_CODE = "That code is not right. It is at the end of the address on the teacher's screen."
_OTHER_TAB = "Your instrument is open in another tab. Reload this one to use it here."


class Server:
    """Serves the page. With a `classroom`, students can join, and the other routes take the teacher's secret.

    The first of the `listeners` is the teacher's.
    """

    def __init__(
        self,
        workspace: Workspace,
        listeners: list[socket.socket],
        ready: Callable[[], None],
        classroom: Classroom | None = None,
        file_port: int | None = None,
    ) -> None:
        self._workspace, self._classroom = workspace, classroom
        self._listeners = listeners
        self._ready = ready
        self._file_port = file_port
        self._ticker = Ticker(workspace.tick)
        self._teacher_pages = 0
        self._student_pages: dict[str, Connection] = {}  # by the student's id
        for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
            mimetypes.add_type(kind, suffix)  # the Windows registry often has these wrong
        routes: list[BaseRoute] = [
            WebSocketRoute("/socket", self._serve_teacher),
            Route("/file", self._upload, methods=["POST"]),
        ]
        if classroom:
            routes += [
                WebSocketRoute("/student", partial(self._serve_student, classroom)),
                Route("/{code}", partial(_join_page, classroom)),
            ]
        routes.append(Mount("/", StaticFiles(directory=_STATIC, html=True)))
        config = uvicorn.Config(
            Guard(Starlette(routes=routes, lifespan=self._lifespan), [each.getsockname() for each in listeners]),
            log_level="error",
            ws_max_size=LARGEST_COMMAND,
            ws_per_message_deflate=False,
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM, which is raised again once the pages have been closed."""
        self._uvicorn.run(self._listeners)

    def stop(self) -> None:
        """Ends `run`, from another thread."""
        self._uvicorn.should_exit = True

    @asynccontextmanager
    async def _lifespan(self, _app: Starlette) -> AsyncIterator[None]:
        self._ticker.tick()
        self._ready()
        yield
        self._ticker.stop()

    def _is_teacher(self, request: HTTPConnection) -> bool:
        """The secret counts only at the teacher's listener, so a student who has seen it cannot use it."""
        if not self._classroom:
            return True
        is_local = tuple(request.scope["server"]) == self._listeners[0].getsockname()
        return is_local and self._classroom.is_secret(request.query_params.get("secret", ""))

    async def _serve_teacher(self, page: WebSocket) -> None:
        await page.accept()
        if not self._is_teacher(page):
            await refuse(page, Refusal(REFUSED, _NOT_THE_TEACHER))
            return
        self._teacher_pages += 1
        try:
            await Connection(page, View(self._workspace, self._classroom), self._ticker).run()
        finally:
            self._teacher_pages -= 1
            if not self._teacher_pages:
                self._workspace.silence()

    async def _serve_student(self, classroom: Classroom, page: WebSocket) -> None:
        await page.accept()
        id = page.query_params.get("id", "")
        if not classroom.is_code(page.query_params.get("code", "")) or not _STUDENT_ID.fullmatch(id):
            await refuse(page, Refusal(REFUSED, _WRONG_CODE))
            return
        try:
            student = classroom.join(id)
        except InputError as error:
            await refuse(page, Refusal(TRY_LATER, str(error)))
            return
        if earlier := self._student_pages.get(id):
            earlier.end(Refusal(REFUSED, _OTHER_TAB))
        ticker = Ticker(partial(classroom.tick, student))
        connection = self._student_pages[id] = Connection(page, View(student.workspace, classroom, student), ticker)
        try:
            ticker.tick()
            refusal = await connection.run()
        finally:
            ticker.stop()
            if self._student_pages.get(id) is connection:
                del self._student_pages[id]
                student.present = False
                student.workspace.silence()
        if refusal:
            await refuse(page, refusal)

    async def _upload(self, request: Request) -> Response:
        if not self._is_teacher(request):
            return PlainTextResponse("Only the teacher's page can open a file", 403)
        name = printable(request.query_params.get("name", "file")[:_LONGEST_NAME])
        content = bytearray()
        try:
            async for chunk in request.stream():
                content += chunk
                if len(content) > LARGEST_UPLOAD:
                    return PlainTextResponse(f"{name}: the file is larger than {LARGEST_UPLOAD >> 20} MiB", 413)
            self._workspace.open(*await asyncio.to_thread(self._read, bytes(content), name))
        except InputError as error:
            return PlainTextResponse(printable(str(error)), 400)
        except ClientDisconnect:
            return Response(status_code=400)
        self._ticker.tick()
        return Response(status_code=204)

    def _read(self, content: bytes, name: str) -> tuple[Stream, tuple[int, int] | None]:
        stream = parse_stream(content, name)
        if self._file_port and stream.ports.count > 1:
            stream = stream.on_port(self._file_port)
        return stream, key_range(stream)


async def _join_page(classroom: Classroom, request: Request) -> Response:
    """The page at `/CODE`. With a wrong code it is the same page, which cannot connect and asks for the right one."""
    name = request.path_params["code"]
    if name == "icon.svg":
        return FileResponse(_STATIC / name)
    return FileResponse(_STATIC / "index.html", 200 if classroom.is_code(name) else 403)
