"""A class of 40 students who each play ten notes a second, against the real `panel --share` on loopback.

A student's answer is the frame that tells their page to start the note. Each student also takes and confirms the full
frames, as a browser does, and the teacher plays along. The peer is a bare WebSocket echo under the same load.
"""

import asyncio
import json
import random
import sys
import time
from collections import deque
from collections.abc import Callable

import numpy as np
from websockets.asyncio.client import connect

from tests.support.browser import shared_panel
from tests.support.waiting import Running

STUDENTS, NOTES_A_SECOND = 40, 10
SECONDS, SHORT_SECONDS, WARM_UP_SECONDS = 8, 3, 1
RESETS = json.dumps({"do": "hex", "text": "F07E7F0901F7" * 19})  # about the heaviest line that a student can send
ECHO = """
import asyncio
from websockets.asyncio.server import serve

async def echo(page):
    async for text in page:
        await page.send(text)

async def main():
    async with serve(echo, "127.0.0.1", 0, compression=None) as server:
        print("port", server.sockets[0].getsockname()[1], flush=True)
        await server.serve_forever()

asyncio.run(main())
"""


def open_socket(port: int, path: str, **options: float) -> connect:
    return connect(f"ws://127.0.0.1:{port}{path}", origin=f"http://127.0.0.1:{port}", proxy=None, **options)


async def student(port: int, path: str, seconds: float, count_answers: Callable[[dict], int]) -> list[float]:
    """The delay of each answer after the warm-up. One that never came is infinite."""
    waiting: deque[float] = deque()
    delays = []

    async def read() -> None:
        async for text in page:
            frame, now = json.loads(text), time.perf_counter()
            for _ in range(min(count_answers(frame), len(waiting))):
                if (sent := waiting.popleft()) > start + WARM_UP_SECONDS:
                    delays.append(now - sent)
            if "interim" not in frame and "do" not in frame:
                await page.send('{"do": "seen"}')

    async with open_socket(port, path) as page:
        start, reading = time.perf_counter(), asyncio.create_task(read())
        await page.send('{"do": "listen"}')
        chance = random.Random(path)
        first = start + chance.random() / NOTES_A_SECOND
        for number in range(round((WARM_UP_SECONDS + seconds) * NOTES_A_SECOND)):
            key = chance.randrange(48, 85)
            for beat, action in ((number, "strike"), (number + 0.7, "lift")):
                await asyncio.sleep(first + beat / NOTES_A_SECOND - time.perf_counter())
                if action == "strike":
                    waiting.append(time.perf_counter())
                await page.send(json.dumps({"do": action, "key": key, "velocity": 90}))
        await asyncio.sleep(1)
        reading.cancel()
    return delays + [np.inf] * len(waiting)


async def measure(port: int, paths: list[str], seconds: float, count_answers: Callable[[dict], int]) -> np.ndarray:
    """Milliseconds."""
    return 1000 * np.concatenate(await asyncio.gather(*(student(port, path, seconds, count_answers) for path in paths)))


async def measure_beside_resets(port: int, paths: list[str]) -> np.ndarray:
    """One more student sends lines of GM System On, as fast as the rate limit allows."""
    async with open_socket(port, f"{paths[0]}_resets", close_timeout=0) as page:
        measuring = asyncio.create_task(measure(port, paths, SHORT_SECONDS, notes_started))
        while not measuring.done():
            await page.send(RESETS)
            await asyncio.sleep(1 / 30)
    return measuring.result()


def notes_started(frame: dict) -> int:
    return sum(name == "Start" for name, _ in frame.get("voices", ()))


def describe(delays: np.ndarray) -> str:
    median, high, worst = np.percentile(delays, [50, 95, 100], method="higher")
    return f"median {median:.1f} ms, 95th percentile {high:.1f} ms, worst {worst:.0f} ms, of {len(delays):,} notes"


def main() -> None:
    print(f"{STUDENTS} students, {NOTES_A_SECOND} notes a second each (target: 95th percentile within 50 ms)")
    with shared_panel("--no-midi") as panel:
        paths = [f"/student?code={panel.code}&id=student_{number}" for number in range(STUDENTS)]
        delays = asyncio.run(measure(panel.port, [f"/socket?secret={panel.secret}", *paths], SECONDS, notes_started))
        disturbed = asyncio.run(measure_beside_resets(panel.port, paths))
    print(f"  panel:     {describe(delays)}")
    print(f"  with a student who sends resets without pause: {describe(disturbed)}")
    with Running(sys.executable, "-c", ECHO) as echo:
        echo.expect("port")
        bare = asyncio.run(
            measure(int(echo.out.split()[1]), paths, SHORT_SECONDS, lambda frame: frame["do"] == "strike")
        )
    ratio = np.percentile(delays, 95, method="higher") / np.percentile(bare, 95, method="higher")
    print(f"  bare echo: {describe(bare)}; the panel's 95th percentile is {ratio:.0f} times that")


if __name__ == "__main__":
    main()
