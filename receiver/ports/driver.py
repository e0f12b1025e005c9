"""RtMidi, through python-rtmidi or, where that has no wheel, supriya-midi. Their differences end here."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from receiver.errors import InputError
from receiver.ports import alsa, libjack

APIS = {"coremidi": 1, "alsa": 2, "jack": 3, "winmm": 4}  # RtMidi's numbers, in our order of preference
TITLES = {"coremidi": "CoreMIDI", "alsa": "ALSA", "jack": "JACK", "winmm": "WinMM"}
QUEUE_SIZE = 1 << 16  # messages. RtMidi's ring holds one less

_Result = TypeVar("_Result")
# WinMM passes long SysEx on in parts, one to a buffer. A DX7 bank needs more than RtMidi's 4 of 1,024 bytes.
_WINMM_BUFFER_SIZE, _WINMM_BUFFERS = 8192, 16
_HINTS = {"alsa": "there is no sequencer (/dev/snd/seq)", "jack": "no server is running"}


class NoMidiError(InputError):
    """This machine cannot open such a port at all, as opposed to a port that was wrongly named."""


@cache
def _library() -> Any:
    libjack.load()
    try:
        return import_module("rtmidi" if find_spec("rtmidi") else "supriya_midi")
    except ImportError as error:
        hint = "; install libasound2 (Debian, Ubuntu) or alsa-lib" if "libasound" in str(error) else ""
        raise NoMidiError(f"the MIDI library cannot be loaded: {error}{hint}") from error


def built_apis() -> list[str]:
    library = _library()
    numbers = library.get_compiled_apis() if hasattr(library, "RtMidiAPI") else library.get_compiled_api()
    return [api for api, number in APIS.items() if number in numbers]


class Client:
    """One RtMidi client, which has one port at most. Every failure is an `InputError`."""

    def __init__(self, api: str, name: str, *, is_input: bool) -> None:
        self.api = api
        library = _library()
        if api not in built_apis():
            others = " or ".join(built_apis())
            raise NoMidiError(f"{TITLES[api]} is not available on this system, which has {others}")
        number = library.RtMidiAPI(APIS[api]) if hasattr(library, "RtMidiAPI") else APIS[api]
        create = (
            partial(library.MidiIn, number, name, QUEUE_SIZE) if is_input else partial(library.MidiOut, number, name)
        )
        sequencers = alsa.open_descriptors() if api == "alsa" else set()
        try:
            with _quiet():
                self._rt: Any = self._on_driver_thread(create)
                self._names()  # with JACK, only the first use tells that there is no server
        except _errors() as error:
            raise NoMidiError(f"{TITLES[api]}: {_HINTS.get(api) or _reason(error)}") from error
        self.sequencer: alsa.SequencerClient | None = None
        for descriptor in alsa.open_descriptors() - sequencers if api == "alsa" else ():
            with suppress(OSError):  # the ports then work within RtMidi's own limits
                self.sequencer = alsa.SequencerClient(descriptor)
                if is_input:
                    self.sequencer.enlarge_input()
        if is_input:
            self._rt.ignore_types(False, False, False)  # or SysEx, clock and Active Sensing never arrive
            if api == "winmm" and hasattr(self._rt, "set_buffer_size"):  # python-rtmidi has it after 1.5.8
                self._rt.set_buffer_size(_WINMM_BUFFER_SIZE, _WINMM_BUFFERS)

    def ports(self) -> list[str]:
        """What this client could connect to."""
        for _ in range(2):
            try:
                return self._names()
            except _errors():  # a port went between counting and naming
                continue
        with self._failing("list the MIDI ports"):
            return self._names()

    def connect(self, port: str, own_name: str) -> None:
        with self._failing(f"open MIDI port {port!r}"):
            self._rt.open_port(self.ports().index(port), own_name)

    def open_virtual(self, name: str) -> None:
        with self._failing(f"make MIDI port {name!r}"):
            self._rt.open_virtual_port(name)

    def poll(self) -> tuple[list[int], float] | None:
        """A message, and the driver's measure of the seconds since the one before.

        A callback would make the driver's real-time thread wait for Python's lock, and with JACK every client after it.
        """
        message: tuple[list[int], float] | None = self._rt.get_message()
        return message

    def send(self, data: bytes) -> None:
        with self._failing("send a reply"):
            self._rt.send_message(data)

    def close(self) -> None:
        if self._rt is not None:
            rt, self._rt = self._rt, None  # any use after `delete` would crash
            rt.delete()  # `close_port` leaves a virtual port in place

    def _names(self) -> list[str]:
        # RtMidi gives UTF-8 everywhere, but python-rtmidi would read it as Latin-1 on Windows and Mac Roman on macOS.
        options = {} if hasattr(_library(), "RtMidiAPI") else {"encoding": "utf-8"}
        names = [name or "" for name in self._on_driver_thread(partial(self._rt.get_ports, **options))]
        return _without_places(names) if self.api == "winmm" else names

    def _on_driver_thread(self, work: Callable[[], _Result]) -> _Result:
        return _coremidi_thread().submit(work).result() if self.api == "coremidi" else work()

    @contextmanager
    def _failing(self, attempt: str) -> Iterator[None]:
        try:
            yield
        except _errors() as error:
            raise InputError(f"cannot {attempt} with {TITLES[self.api]}: {_reason(error)}") from error


@cache
def _coremidi_thread() -> ThreadPoolExecutor:
    """One thread makes clients and lists ports: CoreMIDI updates its list only on the first client's thread."""
    return ThreadPoolExecutor(1, "CoreMIDI")


def _without_places(names: list[str]) -> list[str]:
    """Removes the place in the list that RtMidi appends on Windows, which changes as other ports come and go.

    "loopMIDI Port 1" would otherwise mean "loopMIDI Port" in place 1. Ports of one name get " #2" and so on.
    """
    bare = [name.removesuffix(f" {place}") for place, name in enumerate(names)]
    counts = [bare[: place + 1].count(name) for place, name in enumerate(bare)]
    return [name if count == 1 else f"{name} #{count}" for name, count in zip(bare, counts, strict=True)]


def _errors() -> tuple[type[Exception], ...]:
    return _library().RtMidiError, RuntimeError, ValueError


def _reason(error: Exception) -> str:
    return re.sub(r"^\w+::\w+: ", "", str(error)).rstrip(".")


@contextmanager
def _quiet() -> Iterator[None]:
    """Hides stderr. ALSA and RtMidi print their own complaints when a driver is missing."""
    kept = os.dup(2)
    try:
        sys.stderr.flush()
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
