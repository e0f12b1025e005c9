"""`Receiver`: a device by name, with the cable that leads to it and perhaps a controller in front."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Protocol

from receiver.chart.model import Chart
from receiver.chart.settings import Setting
from receiver.chart.toml_table import fold
from receiver.devices.loader import DEFAULT_DEVICE, load_device
from receiver.engine.engine import STANDARD, Engine, Timed
from receiver.engine.firmware import Firmware
from receiver.engine.part import Part
from receiver.errors import InputError
from receiver.events import Event, Gesture, Note, Operated, Received, Sent, StreamEnded, Upstream

_VIA_PREFIX = "via."


class MidoMessage(Protocol):
    is_meta: bool

    def bin(self) -> bytearray: ...


Message = bytes | bytearray | str | Iterable[int] | MidoMessage


class Receiver:
    """A simulated instrument. It has no clock: times are seconds since power-on, and None means "now".

    `device` and `via` are built-in names or paths of charts. `settings` are as for `--set`; a name that begins
    with "via." is for the device in front.
    """

    def __init__(
        self,
        device: str | os.PathLike[str] = DEFAULT_DEVICE,
        *,
        settings: Mapping[str, Setting] | None = None,
        via: str | os.PathLike[str] | None = None,
    ) -> None:
        own = dict(settings or {})
        front = {name[len(_VIA_PREFIX) :]: own.pop(name) for name in list(own) if fold(name).startswith(_VIA_PREFIX)}
        if front and via is None:
            raise InputError(f"setting via.{next(iter(front))} needs a device in front; give --via")
        self._engine = Engine(*load_device(device)[:2], own)
        self._front = None if via is None else Engine(*load_device(via)[:2], front)
        if self._front and self._front.state.parts:
            raise InputError(f"via {via}: an instrument passes nothing on; give a controller, such as roland-fc200")
        if self._front:
            self._front.state.in_front = True
        self._engines = [engine for engine in (self._front, self._engine) if engine]

    @property
    def plugged(self) -> bool:
        """Whether the cable that leads to the instrument is in."""
        return self._engine.plugged

    @plugged.setter
    def plugged(self, plugged: bool) -> None:
        self._engine.plugged = plugged

    @property
    def chart(self) -> Chart:
        return self._engine.state.chart

    @property
    def time(self) -> float:
        return self._engine.state.time

    @property
    def parts(self) -> list[Part]:
        return self._engine.state.parts

    @property
    def system(self) -> Mapping[str, int]:
        """The parameters that belong to no part."""
        return self._engine.state.system

    @property
    def settings(self) -> Mapping[str, int]:
        return self._engine.state.settings

    @property
    def sounding(self) -> list[Note]:
        """The notes that a key or a pedal holds, oldest first."""
        return list(self._engine.state.sounding.values())

    @property
    def sensing_deadline(self) -> float | None:
        """When the sensing timeout will fire if nothing arrives. None while the watch is off."""
        return None if self._engine.deadline == math.inf else self._engine.deadline

    @property
    def next_due(self) -> float:
        """When `advance` will next have something to report. Infinite if never."""
        return min(min(engine.deadline, engine.firmware.due) for engine in self._engines)

    def part(self, channel: int) -> Part:
        """The first part that listens on a channel, 1-16."""
        parts = self._engine.state.parts_by_channel[channel - 1] if 1 <= channel <= 16 else []
        if not parts:
            raise InputError(f"no part of {self.chart.name} receives channel {channel}")
        return parts[0]

    def receive(
        self, message: Message, time: float | None = None, *, origin: object = None, port: Hashable = None
    ) -> list[Event]:
        """Take any run of bytes, hex text or a `mido.Message`.

        `origin` comes back on the events. Each `port` has its own running status and unfinished message.
        """
        data = message if type(message) is bytes else to_bytes(message)
        time = self.time if time is None else time
        if self._front:
            return self._pass_on(self._front, self._front.receive(data, time, origin, port), origin)
        return self._deliver(data, time, origin, port)

    def receive_steps(self, steps: Iterable[Timed], otherwise: Callable[[Timed], list[Event]]) -> list[Event]:
        """A faster way to the events of giving each step to `otherwise`. Not part of the public API."""
        if self._front:
            return [event for step in steps for event in otherwise(step)]
        return self._engine.receive_all(steps, otherwise)

    def omit_explanations(self) -> None:
        """Leave the `why` of the commonest verdicts empty, for speed. Notices keep their words. Not public."""
        self._engine.state.explains = False

    def advance(self, time: float) -> list[Event]:
        """Let time pass with no input."""
        if self._front:
            return self._pass_on(self._front, self._front.advance(time), None)
        return self._engine.advance(time)

    def operate(self, gesture: Gesture, time: float | None = None, *, origin: object = None) -> list[Event]:
        """Work a control of the first device, or pull or replace the cable that leads to the instrument."""
        time = self.time if time is None else time
        if gesture.action in ("unplug", "plug"):
            events = self.advance(time)
            self.plugged = gesture.action == "plug"
            why = "The cable is back in" if self.plugged else "The cable is pulled: nothing reaches the instrument"
            return [*events, Operated(self.time, gesture, why, STANDARD, origin)]
        if self._front:
            return self._pass_on(self._front, self._front.operate(gesture, time, origin), origin)
        return self._engine.operate(gesture, time, origin)

    def press(self, control: str, time: float | None = None) -> list[Event]:
        return self.operate(Gesture("press", control), time)

    def release(self, control: str, time: float | None = None) -> list[Event]:
        return self.operate(Gesture("release", control), time)

    def move(self, control: str, value: int, time: float | None = None) -> list[Event]:
        return self.operate(Gesture("move", control, value), time)

    def disconnect(self, port: Hashable) -> list[Event]:
        """A source has gone: report the message that it left unfinished, if any."""
        events = self._engines[0].disconnect(port, "the end of its source")
        return self._pass_on(self._front, events, None) if self._front else events

    def finish(self, time: float | None = None) -> Iterator[Event]:
        """End the input at `time`. The state stands as the sender left it until `StreamEnded` has been yielded;
        then time runs on until a long reply has been sent and a pending sensing timeout has fired."""
        yield from self.advance(self.time if time is None else time)
        if self._front:
            ending = [event for event in self._front.end_stream() if not isinstance(event, StreamEnded)]
            yield from self._pass_on(self._front, ending, None)
        yield from self._engine.end_stream()
        while self.firmware.is_replying:
            yield from self.advance(self.firmware.due)
        for engine in self._engines:
            if (deadline := engine.deadline) != math.inf:
                yield from self.advance(deadline)
                if engine.deadline == deadline:  # a gap of exactly the limit is still in time on some devices
                    engine.time_out()
                    yield from self.advance(deadline)

    def memory(self) -> list[bytes] | None:
        """SysEx that restores what the device keeps while it is off. None if it keeps nothing."""
        kept = [messages for engine in self._engines if (messages := engine.firmware.memory()) is not None]
        return [message for messages in kept for message in messages] if kept else None

    @property
    def firmware(self) -> Firmware:
        """The device's own code. Not part of the public API, nor are `leave_out` and `untimed`."""
        return self._engine.firmware

    def leave_out(self, channels: Collection[int]) -> None:
        """Stop a part in omni mode from receiving these channels, whose controllers would act on the others' notes."""
        self._engine.state.leave_out(channels)

    @contextmanager
    def untimed(self, *, loading: bool = False) -> Iterator[None]:
        """For input with no real times, to which no rule on gaps applies. `loading` lifts memory protect as well."""
        for engine in self._engines:
            engine.state.timed, engine.state.loading = False, loading
        try:
            yield
        finally:
            for engine in self._engines:
                engine.state.timed, engine.state.loading, engine.state.pause = True, False, None
                if loading:
                    engine.deadline = math.inf

    def _deliver(self, data: bytes, time: float, origin: object, port: Hashable) -> list[Event]:
        if self.plugged or not data:
            return self._engine.receive(data, time, origin, port)
        events = self._engine.advance(time)
        return [*events, Received(self.time, data, "ignored", "Lost: the cable is pulled", STANDARD, origin)]

    def _pass_on(self, front: Engine, upstream: Iterable[Event], origin: object) -> list[Event]:
        events: list[Event] = []
        for event in upstream:
            events += self._engine.advance(event.time)
            events.append(Upstream(event.time, front.state.chart.name, event))
            if isinstance(event, Sent):
                events += self._deliver(event.data, event.time, origin, None)
        return events + self._engine.advance(front.state.time)


def to_bytes(message: Message) -> bytes:
    try:
        if isinstance(message, str):
            return bytes.fromhex(message)
        if isinstance(message, Iterable):
            return bytes(iter(message))  # by value: an array's own buffer has several bytes for each number
        return b"" if message.is_meta else bytes(message.bin())
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"not MIDI bytes, hex text or a mido message: {message!r:.60}") from error
