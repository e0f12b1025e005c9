"""`Connection`: one page's WebSocket. Commands come in, and frames go out.

A full frame waits until the page has said "seen" of the last one, so a slow page never falls behind. An interim frame
holds only notes and sound, and goes out at once.
"""

import asyncio
import json
import time
from contextlib import suppress
from typing import NamedTuple

from starlette.websockets import WebSocket, WebSocketDisconnect

from receiver.errors import InputError
from receiver.panel.commands import dispatch
from receiver.panel.history_json import Data
from receiver.panel.limits import COMMANDS_A_SECOND, LARGEST_STUDENT_COMMAND, pause_after
from receiver.panel.ticker import Ticker
from receiver.panel.view import View

REFUSED, TRY_LATER = 1008, 1013  # a WebSocket's close codes. After the first, a page does not connect again
_TEACHER_FRAME_SECONDS, _STUDENT_FRAME_SECONDS = 1 / 30, 1 / 10
_INTERIM_SECONDS = 0.004  # the shortest gap, which gathers a song's messages
_BACK_OFF, _LONGEST_BACK_OFF = 20, 0.5  # a factor on lateness, and seconds
_SEEN = {"do": "seen"}


class Refusal(NamedTuple):
    code: int
    reason: str  # the page shows it. At most 123 bytes


_TOO_FAST = Refusal(TRY_LATER, f"Too many messages: the limit is {COMMANDS_A_SECOND} a second. Wait a moment.")


class Connection:
    def __init__(self, page: WebSocket, view: View, ticker: Ticker) -> None:
        self._page, self._view, self._ticker = page, view, ticker
        self._seen, self._has_interim = asyncio.Event(), asyncio.Event()
        self._sending = asyncio.Lock()  # keeps the frames in the order in which they were made
        self._refusal: Refusal | None = None
        self._tasks: list[asyncio.Task[None]] = []

    async def run(self) -> Refusal | None:
        """Serve the page until it has gone or must be refused, and then lift what it held down."""
        self._ticker.after_tick.append(self._look_for_sound)
        self._tasks = [asyncio.create_task(job()) for job in (self._read, self._send_frames, self._send_interim_frames)]
        try:
            ended, _ = await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self.end(self._refusal)
            self._ticker.after_tick.remove(self._look_for_sound)
            self._view.close()
        for task in ended:
            with suppress(WebSocketDisconnect, asyncio.CancelledError):
                task.result()
        return self._refusal

    def end(self, refusal: Refusal | None) -> None:
        self._refusal = refusal
        for task in self._tasks:
            task.cancel()

    async def _read(self) -> None:
        student = self._view.student
        while (message := await self._page.receive())["type"] == "websocket.receive":
            text = message.get("text") or ""
            if student and not student.rate_limit.allow(len(text)):
                self._refusal = _TOO_FAST
                return
            began, began_in_cpu = time.perf_counter(), time.thread_time()
            self._carry_out(text)
            # The wall clock also counts other programs' turns, and Windows counts processor time in coarse steps.
            work = min(time.perf_counter() - began, time.thread_time() - began_in_cpu)
            await asyncio.sleep(pause_after(work) if student else 0)  # even a pause of 0 gives the others their turn

    def _carry_out(self, text: str) -> None:
        if self._view.student and len(text) > LARGEST_STUDENT_COMMAND:
            self._view.remark(f"That is too long: a student's message may have {LARGEST_STUDENT_COMMAND} characters")
        elif (command := _decode(text)) == _SEEN:
            self._seen.set()
        else:
            self._ticker.tick()  # what was due comes first
            try:
                dispatch(self._view, command)
            except InputError as error:
                self._view.remark(str(error))
            self._view.inspector.refresh()
            self._ticker.tick()
            self._has_interim.set()

    def _look_for_sound(self) -> None:
        if self._view.has_sound:
            self._has_interim.set()

    async def _send_frames(self) -> None:
        while True:
            async with self._sending:
                if frame := self._view.frame():
                    self._seen.clear()
                    await self._send(frame)
            await (_rest_as_student() if self._view.student else asyncio.sleep(_TEACHER_FRAME_SECONDS))
            await self._seen.wait()

    async def _send_interim_frames(self) -> None:
        while await self._has_interim.wait():
            async with self._sending:
                self._has_interim.clear()
                if frame := self._view.interim_frame():
                    await self._send(frame)
            await asyncio.sleep(_INTERIM_SECONDS)

    async def _send(self, frame: Data) -> None:
        await self._page.send_text(json.dumps(frame, separators=(",", ":")))


async def _rest_as_student() -> None:
    """Wait between a student's frames: longer if the event loop is late, so that a busy machine has time for notes."""
    due = time.perf_counter() + _STUDENT_FRAME_SECONDS
    await asyncio.sleep(_STUDENT_FRAME_SECONDS)
    await asyncio.sleep(min(_BACK_OFF * (time.perf_counter() - due), _LONGEST_BACK_OFF))


async def refuse(page: WebSocket, refusal: Refusal) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):  # it may have gone already
        await page.close(*refusal)


def _decode(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
