"""What each pedal sends in each mode, and what the lights and the display show."""

from collections.abc import Callable

from receiver.engine.state import DeviceState
from receiver.engine.writing import write, write_all
from receiver.events import Source
from receiver.wire.names import KEY_NAMES, controller_name

PROGRAM, CONTROL, NOTE, EXCLUSIVE = range(4)
NUMBERS = tuple(f"pedal{number}" for number in range(1, 11))
SWITCHES = (*NUMBERS, "up", "down", "ctl")
JACKS = tuple(f"jack{number}" for number in range(1, 7))

# For each switch: the parameter and the bit that make it latch.
LATCH_BITS = {
    name: (parameter, 1 << bit)
    for parameter, names in (("latch_upper", (*NUMBERS[5:], "up")), ("latch_lower", (*NUMBERS[:5], "down", "ctl")))
    for bit, name in enumerate(reversed(names))
}
FIRST_COMMAND = 0x60  # assignments below it are controllers
_REAL_TIME = {0x60: (0xFA, "Start"), 0x61: (0xFC, "Stop"), 0x62: (0xFB, "Continue")}
_FIRST_MMC = 0x63
_MMC = (
    "Stop",
    "Play",
    "Deferred Play",
    "Fast Forward",
    "Rewind",
    "Record Strobe",
    "Record Exit",
    "Record Pause",
    "Pause",
)
_SENDS_BANK_SELECT, _BANK_SENDS_PROGRAM = 1, 2  # bits of `bank_options`
_DIGITS = (0x3F, 0x30, 0x5B, 0x79, 0x74, 0x6D, 0x6F, 0x38, 0x7F, 0x7D)
_OCTAVE_JACKS = {"jack5": -1, "jack6": 1}

Result = tuple[str, Source]


def assignment_name(code: int) -> str:
    if code < FIRST_COMMAND:
        return controller_name(code)
    return _REAL_TIME[code][1] if code in _REAL_TIME else f"MMC {_MMC[min(code - _FIRST_MMC, len(_MMC) - 1)]}"


class Pedals:
    def __init__(self, state: DeviceState, report: Callable[[str], Result]) -> None:
        self._state = state
        self._values = state.system
        self._report = report
        self._chosen: str | None = None  # the number pedal that last sent a program
        self._pending_releases: dict[
            str, tuple[bytes, str, Source]
        ] = {}  # what each held pedal sends when it is lifted

    def latches(self, control: str) -> bool:
        parameter, bit = LATCH_BITS.get(control, ("", 0))
        return bool(bit and self._values[parameter] & bit)

    def set(self, control: str, value: int, *, sweeping: bool) -> Result:
        """A switch goes down (127) or up (0), or an expression pedal moves."""
        mode = self._values["mode"]
        write(self._state, None, f"status_{control}", value)
        if mode == EXCLUSIVE:
            return self._report(f"status_{control}")
        if sweeping and not (mode == NOTE and control in _OCTAVE_JACKS):
            return self._sweep(control, value)
        if not value or sweeping:
            return (
                self._send(*self._pending_releases.pop(control))
                if control in self._pending_releases
                else self._nothing("Nothing is sent")
            )
        if mode == PROGRAM and control in NUMBERS:
            return self._program(control)
        if mode == PROGRAM and control in ("up", "down"):
            return self._step_bank(1 if control == "up" else -1)
        if mode == NOTE and control in _OCTAVE_JACKS:
            octave = min(max(self._values["current_note_range"] + _OCTAVE_JACKS[control], 0), 8)
            write(self._state, None, "current_note_range", octave)
            return f"The note range is now C{octave}", self._state.chart.source("note_mode")
        if mode == NOTE and f"semitone_{control}" in self._state.settings:
            return self._note(control)
        return self._assigned(control)

    def release_all(self) -> None:
        """Send the releases of all held pedals, so that a change of mode leaves nothing on."""
        for message in self._pending_releases.values():
            self._send(*message)
        self._pending_releases.clear()

    def show(self) -> None:
        values, mode = self._values, self._values["mode"]
        if mode == EXCLUSIVE:
            lit = {name: values[f"led_{name}"] for name in SWITCHES}
            digits = values["display_left"], values["display_right"]
        else:
            lit = {name: 127 * self._is_on(name, mode) for name in SWITCHES}
            tens, units = divmod(values["current_note_range" if mode == NOTE else "current_bank"], 10)
            digits = (0, 0) if mode == CONTROL else (_DIGITS[tens % 10] if tens else 0, _DIGITS[units])
        lamps = {f"lamp_{name}": value for name, value in lit.items()}
        write_all(self._state, None, {**lamps, "digit_left": digits[0], "digit_right": digits[1]})

    def _is_on(self, control: str, mode: int) -> bool:
        if mode == CONTROL or control == "ctl":
            return bool(self._values[f"flip_flop_{control}" if self.latches(control) else f"status_{control}"])
        return control == self._chosen if mode == PROGRAM else control in self._pending_releases

    def _channel(self, status: int, *data: int) -> bytes:
        return bytes([status | self._state.settings["midi_channel"] - 1, *data])

    def _send(self, data: bytes, what: str, source: Source) -> Result:
        self._state.send(data, what, source)
        return f"Sends {what}", source

    def _nothing(self, why: str) -> Result:
        return why, self._state.chart.source("pedals")

    def _controller(self, code: int, value: int) -> tuple[bytes, str, Source]:
        source = self._state.chart.source("assignments")
        return self._channel(0xB0, code, value), f"{controller_name(code)} = {value}", source

    def _sweep(self, control: str, value: int) -> Result:
        code = self._values[f"assign_{control}"]
        if code >= FIRST_COMMAND:
            return self._nothing(f"Nothing is sent: an expression pedal cannot send {assignment_name(code)}")
        self._pending_releases.pop(control, None)
        return self._send(*self._controller(code, value))

    def _assigned(self, control: str) -> Result:
        code = self._values[f"assign_{control}"]
        if code >= FIRST_COMMAND:
            mmc = [0xF0, 0x7F, 0x7F, 0x06, code - _FIRST_MMC + 1, 0xF7]
            data = bytes(_REAL_TIME[code][:1] if code in _REAL_TIME else mmc)
            return self._send(data, assignment_name(code), self._state.chart.source("commands"))
        if not self.latches(control):
            self._pending_releases[control] = self._controller(code, 0)
            return self._send(*self._controller(code, 127))
        value = 0 if self._values[f"flip_flop_{control}"] else 127
        write(self._state, None, f"flip_flop_{control}", value)
        return self._send(*self._controller(code, value))

    def _note(self, control: str) -> Result:
        key = 12 + 12 * self._values["current_note_range"] + self._state.settings[f"semitone_{control}"]
        source = self._state.chart.source("note_mode")
        self._pending_releases[control] = self._channel(0x80, key, 0x40), f"Note Off {KEY_NAMES[key]}", source
        return self._send(self._channel(0x90, key, self._values["velocity"]), f"Note On {KEY_NAMES[key]}", source)

    def _program(self, control: str) -> Result:
        self._chosen, source = control, self._state.chart.source("programs")
        program, remark = 10 * self._values["current_bank"] + NUMBERS.index(control), ""
        if self._values["bank_options"] & _SENDS_BANK_SELECT:
            if 100 <= program < 128:
                remark = " (uncertain: the unit may reach programs 100-127 with MSB 0 here)"
            msb, program = divmod(program, 100)
            self._send(self._channel(0xB0, 0, msb), f"Bank Select MSB {msb}", source)
            self._send(self._channel(0xB0, 32, 0), "Bank Select LSB 0", source)
        elif program > 127:
            return f"Nothing is sent: there is no program {program} without Bank Select", source
        return self._send(self._channel(0xC0, program), f"Program Change {program}{remark}", source)

    def _step_bank(self, step: int) -> Result:
        bank = (self._values["current_bank"] + step) % (self._values["bank_limit"] + 1)
        write(self._state, None, "current_bank", bank)
        if self._values["bank_options"] & _BANK_SENDS_PROGRAM:
            why, source = self._program(self._chosen or NUMBERS[0])
            return f"Bank {bank}. {why}", source
        return self._nothing(f"Bank {bank}; nothing is sent until a number pedal is pressed")
