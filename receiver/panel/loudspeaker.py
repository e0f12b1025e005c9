"""The live sound, for a bench that changes its receiver and stops its clock."""

from collections.abc import Callable, Sequence

from receiver.audio.live import Sound
from receiver.errors import InputError
from receiver.events import Event, NoteStarted
from receiver.instrument import Receiver
from receiver.run.clock import Clock

_POINTS = 160
_QUIETEST_PEAK = 0.02  # louder waves are scaled to fill the picture


class Loudspeaker:
    """With no `sound` it does nothing, and `silent` says why."""

    receiver: Receiver
    tell: Callable[[str], None]

    def __init__(self, clock: Clock, sound: Sound | None, silent: str = "") -> None:
        self.silent = silent
        self._clock = clock
        self._sound = sound

    @property
    def epoch(self) -> float:
        return self._clock.epoch

    def lose(self, error: InputError) -> None:
        self.silent = str(error)
        self.tell(self.silent)

    def start_over(self, receiver: Receiver, *, with_notes: bool) -> None:
        """Cut all sound and take up this receiver's state. `with_notes` strikes the notes that it holds."""
        self.receiver = receiver
        if self._sound and not self.silent:
            self._sound.started(self)
            if with_notes:
                self._sound.heard([NoteStarted(self._clock.now, note) for note in receiver.sounding])

    def play(self, events: Sequence[Event]) -> None:
        if self._sound:
            self._sound.heard(events)

    def flush(self) -> None:
        if self._sound:
            self._sound.tick()

    def wave(self) -> list[int]:
        """What was just heard, from -100 to 100, beginning where it rises through zero so that a tone stands still."""
        if not self._sound or self.silent:
            return []
        samples = self._sound.speaker.waveform.mean(axis=1)
        half = len(samples) // 2
        if half < 2:
            return []
        rising = (samples[: half - 1] <= 0) & (samples[1:half] > 0)
        start = int((rising * (samples[1:half] - samples[: half - 1])).argmax())
        points = samples[start : start + half : max(half // _POINTS, 1)]
        return [round(point) for point in (100 * points / max(abs(points).max(), _QUIETEST_PEAK)).tolist()]
