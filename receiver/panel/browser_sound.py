"""`BrowserSound`: forwards the voices' commands to the pages that play them with Web Audio (static/js/player.js).

A command travels as `[name, fields]`. A `Start` brings its oscillators along, so the page needs no table of tones.
"""

from collections.abc import Sequence
from typing import Any

from receiver.audio.sound_listener import SoundListener
from receiver.panel import browser_tones
from voices import commands as table
from voices.fm import commands as fm

PageCommand = tuple[str, dict[str, Any]]

_MOST_WAITING = 4000  # commands; a page that is this far behind starts over


class BrowserSound(SoundListener):
    def __init__(self, gain: float = 1.0) -> None:
        super().__init__()
        self._gain = gain
        self._queues: dict[object, list[PageCommand]] = {}  # by page
        self._patch = fm.Patch()

    def add_page(self, page: object) -> None:
        """From now on, commands wait for this page to `take` them. The notes that are held are struck again."""
        self._queues[page] = [("Waves", browser_tones.waves())]
        self.refresh()

    def remove_page(self, page: object) -> None:
        self._queues.pop(page, None)

    def has_commands(self, page: object) -> bool:
        return bool(self._queues.get(page))

    def take(self, page: object) -> list[PageCommand]:
        commands = self._queues.get(page, [])
        if commands:
            self._queues[page] = []
        return commands

    def send(self, time: float, commands: Sequence[Any]) -> None:
        if self._queues:
            forwarded = [each for command in commands for each in self._for_page(command)]
            for queue in self._queues.values():
                queue += forwarded

    def tick(self) -> None:
        for page in [page for page, queue in self._queues.items() if len(queue) > _MOST_WAITING]:
            self.add_page(page)

    def _for_page(self, command: object) -> list[PageCommand]:
        """The FM synth's commands take the same form, on strip 0. Effects and a note's own modulation are left out."""
        match command:
            case table.Start(note, strip, _, pitch):
                glide = [] if command.glide_from is None else [command.glide_from, command.glide_time]
                sound = browser_tones.melodic(command)
                return [("Start", {"note": note, "strip": strip, "pitch": pitch, "glide": glide, **sound})]
            case table.Hit(note, strip) if drum := browser_tones.drum_hit(command):
                return [("Start", {"note": note, "strip": strip, **drum})]
            case table.Strip(strip, gain, pan, modulation=moved):
                return [_strip(strip, gain * moved.gain, pan, moved.pitch, moved.lfo1.pitch)]
            case table.Master(gain):
                return [("Master", {"gain": gain * self._gain})]
            case table.Slide() | table.Release() | table.Cut() | table.Silence() | fm.Release() | fm.Cut():
                return [(type(command).__name__, command._asdict())]
            case fm.Patch():
                self._patch = command
                return [("Master", {"gain": self._gain})]
            case fm.Controls():
                vibrato = browser_tones.fm_vibrato(self._patch, command.vibrato)
                return [_strip(0, command.gain, 0.0, command.bend + command.pitch, vibrato)]
            case fm.Start(note, key, velocity, takes_over):
                start = ("Start", {"note": note, "strip": 0, **browser_tones.fm_note(self._patch, key, velocity)})
                return [start] if takes_over is None else [("Cut", {"note": takes_over}), start]
            case fm.Silence(only_released=False):
                return [("Silence", {"strip": 0})]
        return []


def _strip(strip: int, gain: float, pan: float, semitones: float, vibrato_cents: float) -> PageCommand:
    return "Strip", {"strip": strip, "gain": gain, "pan": pan, "cents": 100 * semitones, "vibrato": vibrato_cents}
