"""`Engine`: bytes and time come in, the sensing watch runs, and events go out."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Protocol, TypeVar

from receiver.chart.model import Chart
from receiver.chart.settings import Setting
from receiver.chart.source import weakest
from receiver.engine import channel, modes, notes
from receiver.engine.firmware import Firmware
from receiver.engine.state import TIME_SLACK, DeviceState, Pause, Verdict
from receiver.errors import InputError
from receiver.events import Event, Gesture, Operated, Received, Source, StreamEnded, TimedOut
from receiver.wire.names import capitalised
from receiver.wire.parser import LENGTHS, Frame, Parser

STANDARD = Source("MIDI 1.0")
_LONGEST_STEP = 24 * 3600.0  # for a device that sends on its own, each second of a step costs events

_Stamp = tuple[float, object]


class TimedBytes(Protocol):
    @property
    def time(self) -> float: ...
    @property
    def data(self) -> bytes: ...
    @property
    def port(self) -> Hashable: ...


Timed = TypeVar("Timed", bound=TimedBytes)


class Engine:
    """One device. Time never runs backwards: an earlier time counts as now."""

    def __init__(self, chart: Chart, firmware: type[Firmware], settings: Mapping[str, Setting]) -> None:
        self.state = DeviceState(chart, settings)
        self.firmware = firmware(self.state)
        self.deadline = math.inf  # of the sensing watch
        self.plugged = True
        self._parsers: dict[Hashable, Parser[_Stamp]] = {}
        self.firmware.power_on()

    def receive(self, data: bytes, time: float, origin: object = None, port: Hashable = None) -> list[Event]:
        state = self.state
        self._run_until(time)
        parser = self._parsers.get(port) or self._parsers.setdefault(port, Parser())
        if data and self.deadline != math.inf:
            self._restart_watch()
        for frame in parser.feed(data, (state.time, origin)):
            self._handle(frame)
        return self._take_events()

    def receive_all(self, steps: Iterable[Timed], otherwise: Callable[[Timed], list[Event]]) -> list[Event]:
        """Take many steps, each as its own origin. The events are those of giving each step to `otherwise`.

        Whole channel messages skip the parser and the timers while these have nothing to do.
        """
        state, apply = self.state, channel.apply
        parser = self._parsers.setdefault(None, Parser())
        events, latest, can_skip = state.events, b"", self._can_skip_parser(parser)
        for step in steps:
            data, time = step.data, step.time
            if (
                can_skip
                and len(data) > 1
                and len(data) == LENGTHS[status := data[0]]
                and status < 0xF0
                and data[1] | data[-1] < 0x80
                and step.port is None
                and state.time <= time < math.inf
                and len(parts := state.parts_by_channel[status & 0x0F]) == 1
            ):
                state.time = state.began = time
                state.origin, state.channel, latest = step, (status & 0x0F) + 1, data
                events.append(received := Received(time, data, "applied", "", STANDARD, step))
                received.outcome, received.why, received.source = apply(state, parts[0], data)
                if state.cautions:
                    self._add_cautions(received)
            else:
                parser.feed(latest, (time, None))  # so that it has the running status
                state.events, latest = [], b""
                events += otherwise(step)
                parser = self._parsers.setdefault(None, Parser())
                state.events, can_skip = events, self._can_skip_parser(parser)
        parser.feed(latest, (state.time, None))
        return self._take_events()

    def _can_skip_parser(self, parser: Parser[_Stamp]) -> bool:
        """Whether a whole channel message can go straight to its part."""
        is_waiting = self.state.pause or min(self.deadline, self.firmware.due) != math.inf
        return self.plugged and parser.is_idle and not is_waiting and not self.firmware.changes_channel_messages

    def advance(self, time: float) -> list[Event]:
        self._run_until(time)
        return self._take_events()

    def operate(self, gesture: Gesture, time: float, origin: object = None) -> list[Event]:
        self._run_until(time)
        state = self.state
        state.origin, state.channel, first = origin, None, len(state.events)
        why, source = self.firmware.operate(gesture)
        state.events.insert(first, Operated(state.time, gesture, why, source, origin))
        return self._take_events()

    def disconnect(self, port: Hashable, cause: str) -> list[Event]:
        """Forget a port's parser, and report a message that it had not finished."""
        for frame in self._parsers.pop(port, Parser()).flush(cause):
            self._handle(frame)
        return self._take_events()

    def end_stream(self) -> list[Event]:
        state = self.state
        self._flush("the end of the input")
        for note in state.sounding.values():
            notes.report_unheard(state, state.parts[note.part], note)
        state.events.append(StreamEnded(state.time))
        return self._take_events()

    def _take_events(self) -> list[Event]:
        events, self.state.events = self.state.events, []
        return events

    def _flush(self, cause: str) -> None:
        for parser in self._parsers.values():
            for frame in parser.flush(cause):
                self._handle(frame)

    def _handle(self, frame: Frame[_Stamp]) -> None:
        state = self.state
        data, fault, (state.began, state.origin), running_status = frame
        state.channel = (data[0] & 0x0F) + 1 if 0x80 <= data[0] < 0xF0 else None
        received = Received(state.time, data, "applied", "", STANDARD, state.origin, running_status)
        state.events.append(received)
        if fault:
            verdict = state.reject("malformed-message", capitalised(fault), STANDARD)
        elif data[0] == 0xFE:
            verdict = self._sense()
        elif state.pause and data[0] < 0xF8:
            verdict = self._after_reset(data, state.pause)
        else:
            verdict = self.firmware.message(data)
        received.outcome, received.why, received.source = verdict
        if state.cautions:
            self._add_cautions(received)
        if state.restarted:
            state.restarted, self.deadline = False, math.inf

    def _add_cautions(self, received: Received) -> None:
        cautions = dict(self.state.cautions)
        received.why = ". ".join(filter(None, [received.why, *cautions]))
        received.source = weakest(received.source, *cautions.values())
        self.state.cautions.clear()

    def _after_reset(self, data: bytes, pause: Pause) -> Verdict:
        state, reset = self.state, pause.reset
        if not state.too_soon(pause.since, reset.pause):
            state.pause = None
            return self.firmware.message(data)
        gap, needed = max(0, state.began - pause.since) * 1000, reset.pause * 1000
        why = f"Sent {gap:.4g} ms after {reset.title}, which needs {needed:g} ms"
        source, fix = reset.pause_source or reset.source, f"Wait {needed:g} ms after {reset.title}."
        return state.too_early("too-soon-after-reset", why, source, fix) or self.firmware.message(data)

    def _sense(self) -> Verdict:
        sensing = self.state.chart.sensing
        if sensing is None:
            return self.state.not_listed("Active Sensing")
        verb = "starts" if self.deadline == math.inf else "restarts"
        self._restart_watch()
        return "applied", f"Active Sensing {verb} the {sensing.timeout * 1000:g} ms watch", sensing.source

    def _restart_watch(self) -> None:
        if sensing := self.state.chart.sensing:
            self.deadline = self.state.time + sensing.timeout

    def _run_until(self, time: float) -> None:
        state, firmware = self.state, self.firmware
        if self.deadline == firmware.due == math.inf and state.time <= time < math.inf:  # no timer is set
            state.time = time
            return
        if not math.isfinite(time):
            raise InputError(f"time must be a number of seconds, not {time}")
        if firmware.due <= time and time - state.time > _LONGEST_STEP:
            raise InputError(f"time jumps from {state.time:g} to {time:g} s; times count from power-on, at 0")
        while (due := min(self.deadline, firmware.due)) <= time + TIME_SLACK:
            sensing = state.chart.sensing
            if sensing and due == self.deadline and (time > due + TIME_SLACK or not sensing.limit_is_in_time):
                self.time_out()
            elif firmware.due <= time + TIME_SLACK:
                state.time = max(state.time, firmware.due)
                firmware.tick()
            else:
                break
        if time > state.time:
            state.time = time

    def time_out(self) -> None:
        """Fire the sensing timeout, if one is pending."""
        state, sensing = self.state, self.state.chart.sensing
        if sensing is None or self.deadline == math.inf:
            return
        state.time, self.deadline = max(state.time, round(self.deadline, 9)), math.inf
        state.origin = state.channel = None
        cause = f"No message for {sensing.timeout * 1000:g} ms after Active Sensing"
        why = f"{cause}: the timeout {modes.in_words(sensing.does)}" if sensing.does else cause
        state.events.append(TimedOut(state.time, state.time - sensing.timeout, why, sensing.source))
        for part in state.parts:
            if part.channel or part.notes:
                modes.carry_out(state, part, sensing.does, cause, sensing.source)
        if sensing.drops_partial:
            self._flush("the sensing timeout")
        self.firmware.timed_out()
