"""The audio process. Almost nothing but the callback runs in it, so it does not wait for Python's lock."""

import gc
import os
import pickle
import queue
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from receiver.audio.callback import Callback
from receiver.audio.ipc import SAMPLES, Connection, OpenRequest
from receiver.audio.output import (
    NoAudioError,
    Output,
    OutputGoneError,
    choose_output,
    driver_settings,
    load_sounddevice,
)
from receiver.audio.sample_queue import SampleQueue
from receiver.errors import InputError
from voices.commands import Synth

_WATCH_SECONDS = 0.5
_STALLED_AFTER = 10  # checks without a callback. Counted, not timed, so that Ctrl-Z is not a stall
_SAMPLES_READ = 1 << 18
_CLOSE_SECONDS = 3.0


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, and then the sound fades
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # the same when the terminal is closed
    request, handle = pickle.load(sys.stdin.buffer)
    if sys.platform == "win32":
        connection = Connection(socket.fromshare(handle))
    else:
        connection = Connection(socket.socket(fileno=handle))
    try:
        _serve(request, connection)
    except Exception as error:
        connection.socket.settimeout(_CLOSE_SECONDS)
        connection.send(error if isinstance(error, InputError) else InputError(f"the audio process failed: {error!r}"))
        if isinstance(error, OutputGoneError):
            os._exit(1)  # PortAudio hangs or aborts if it is shut down now
    _exit_soon()


def _serve(request: OpenRequest, connection: Connection) -> None:
    sd = load_sounddevice()
    output = choose_output(sd, request.output, request.rate)
    is_rendered = request.sound == SAMPLES
    callback = (
        Callback(connection, output.rate, most_read=_SAMPLES_READ) if is_rendered else Callback(connection, output.rate)
    )
    callback.use(_ready_synth(request.sound, request, output))
    connection.send(output)
    try:
        stream = sd.OutputStream(
            output.rate,
            request.block,
            output.index,
            output.channels,
            "float32",
            latency="high" if is_rendered else "low",
            extra_settings=driver_settings(sd, output.driver),
            callback=callback,
        )
        stream.start()
    except sd.PortAudioError as error:
        raise NoAudioError(f"audio output {output.name!r} cannot be opened ({error}): try another --output") from error
    while isinstance(wanted := _next_request(callback, stream, output), str):
        callback.use(_ready_synth(wanted, request, output))
    _exit_soon()
    time.sleep(stream.latency)  # with JACK, stopping does not wait for what is buffered
    stream.stop()
    stream.close()
    if wanted:
        raise wanted


def _exit_soon() -> None:
    """Forces the exit if a driver hangs. An orderly exit is tried first, so that other programs get no dropout."""
    limit = threading.Timer(_CLOSE_SECONDS, os._exit, [1])
    limit.daemon = True
    limit.start()


def _ready_synth(sound: str, request: OpenRequest, output: Output) -> Synth[Any]:
    if sound == SAMPLES:
        return SampleQueue(output.rate)
    from receiver.audio.performer import make_synth

    synth = make_synth(sound, output.rate, request.options)
    synth.warm_up()
    gc.collect()
    gc.freeze()  # a collection in the callback then has only young objects to look at
    return synth


def _next_request(callback: Callback, stream: Any, output: Output) -> str | Exception | None:
    blocks, stalls = callback.blocks, 0
    while stalls < _STALLED_AFTER and stream.active:
        with suppress(queue.Empty):
            return callback.requests.get(timeout=_WATCH_SECONDS)
        blocks, stalls = callback.blocks, stalls + 1 if callback.blocks == blocks else 0
    raise OutputGoneError(f"audio output {output.name!r} has gone; was it unplugged, or its server stopped?")
