"""Channels that were meant apart and play as one: `channels-merged` and `several-ports`.

Either leads to many other findings. Those are counted under it, and not reported by themselves.
"""

from receiver.chart import known
from receiver.check.cases import Case, Cause
from receiver.check.context import MIDI_STANDARD, Context
from receiver.check.words import numbered
from receiver.events import Note
from receiver.wire.names import listed

_OF_SHARING = frozenset(("overlapping-note", "orphan-note-off", "program-clash", "program-too-late"))
_OF_PORTS = _OF_SHARING | {"drums-play-pitched", "melody-plays-as-drums", "silent-note"}
_OF_OMNI = _OF_PORTS | {
    *("polyphony-exceeded", "program-on-wrong-channel", "missing-tone", "transposition-ignored"),
    *("value-out-of-range", "bank-without-program", "mode-not-changed", "not-recognised"),
}


class Merging:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._channels: dict[int, set[int]] = {}  # by part in omni mode: the channels whose notes it has played
        self._merged: Case | None = None
        if context.stream and context.stream.ports.shared_channels:
            self._report_ports()

    def note_started(self, note: Note, cause: Cause) -> None:
        context = self._context
        if not context.values[note.part][known.OMNI]:
            return
        channels = self._channels.setdefault(note.part, set())
        channels.add(note.channel)
        if len(channels) < 2:
            return
        is_new = self._merged is None
        case = self._merged or Case("channels-merged", "warning", cause, None, "", context.source(known.OMNI))
        case.message = (
            f"{numbered('channel', channels)} play with one tone, and share their pedals and bends:"
            " the instrument is in omni mode"
        )
        case.fix = "Send one channel only, or switch omni off and choose one: --set omni=off --set channel=N."
        case.details, self._merged = {"channels": sorted(channels)}, case
        if is_new:
            context.cases.open_explaining(case, lambda other: other.rule in _OF_OMNI and other.channel is not None)

    def _report_ports(self) -> None:
        context, stream = self._context, self._context.stream
        assert stream is not None
        shared, of_track = stream.ports.shared_channels, stream.ports.of_track
        ports = sorted({port for some in shared.values() for port in some})
        number, step = next(
            (number, step)
            for number, step in enumerate(stream.steps, 1)
            if 0x80 <= step.data[0] < 0xF0
            and of_track.get(step.track or 0) in shared.get((step.data[0] & 0x0F) + 1, ())[1:]
        )
        message = (
            f"Different parts share {numbered('channel', shared)}, and take each other's tones and notes:"
            f" the song is for {stream.ports.count} ports, and one instrument gets ports {listed(ports)}"
        )
        fix = "Play one port at a time with --file-port N, or move the other port's tracks to free channels."
        case = Case("several-ports", "warning", Cause(number, step.time, step.data, step), None, message, MIDI_STANDARD)
        case.fix, case.details = fix, {"ports": ports, "channels": sorted(shared)}
        context.cases.open_explaining(case, lambda other: other.rule in _OF_PORTS and other.channel in shared)
