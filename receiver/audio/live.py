"""`LiveSound`: plays a session through the audio process, as it happens."""

import math
from collections.abc import Sequence
from typing import Any

from receiver.audio.audio_process import AudioProcess
from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.run.clock import wall_time

_WARNING_SECONDS = 5.0
_POINTS = 160
_QUIETEST_PEAK = 0.02  # louder waves are scaled to fill the picture


class LiveSound(SoundListener):
    """Sends a session's commands to the audio process, and closes that process at the end."""

    def __init__(self, audio: AudioProcess) -> None:
        super().__init__()
        self.audio = audio
        self._warned_at = -math.inf
        self._waiting: list[tuple[float, Any]] = []

    @property
    def busy(self) -> bool:
        return not self.audio.idle

    @property
    def has_failed(self) -> bool:
        return self.audio.failure is not None

    def waveform(self) -> list[int]:
        """The latest sound, from where the wave rises through zero, so that a tone stands still."""
        samples = self.audio.waveform.mean(axis=1)
        half = len(samples) // 2
        if half < 2 or self.has_failed:
            return []
        rising = (samples[: half - 1] <= 0) & (samples[1:half] > 0)
        start = int((rising * (samples[1:half] - samples[: half - 1])).argmax())
        points = samples[start : start + half : max(half // _POINTS, 1)]
        return [round(point) for point in (100 * points / max(float(abs(points).max()), _QUIETEST_PEAK)).tolist()]

    def use(self, sound: str) -> None:
        self._flush(force=True)
        self.audio.use(sound)

    def send(self, time: float, commands: Sequence[Any]) -> None:
        reading = self.session.clock.epoch + time
        self._waiting += [(reading, command) for command in commands]

    def start_over(self, *, with_notes: bool) -> None:
        self._waiting.clear()
        super().start_over(with_notes=with_notes)
        self._flush(force=True)

    def tick(self) -> None:
        if not self._flush():
            if wall_time() > self._warned_at + _WARNING_SECONDS:
                self._warned_at = wall_time()
                self.session.tell("The sound queue overflowed: the synth cannot keep up, so what was sounding is cut")
            self.audio.discard()
            self.start_over(with_notes=False)
        try:
            if not self.has_failed:
                self.audio.poll()
        except InputError as error:
            self.session.report_loss(error)

    def close(self) -> None:
        self.audio.close()

    def _flush(self, *, force: bool = False) -> bool:
        commands, self._waiting = self._waiting, []
        return not commands or self.has_failed or self.audio.send(commands, force=force)
