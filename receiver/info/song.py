"""`SongInfo`: one song on one instrument."""

import os
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from receiver.chart import known
from receiver.chart.settings import Setting
from receiver.check.batch import config_for, read_file, unreadable
from receiver.check.config import Config
from receiver.check.findings import Report
from receiver.check.rules import SEVERITIES
from receiver.check.standards import Standard, reset_of
from receiver.check.streams import Inspection, run_quickly
from receiver.devices.catalog import DEFAULT_DEVICE
from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.files.read import Input
from receiver.info import verdict
from receiver.info.channels import ChannelInfo, NoteCounter
from receiver.instrument import Receiver
from receiver.run.setup import Setup

_ENOUGH_VOICES = 1024


@dataclass
class SongInfo:
    """`title` comes from the file, so escape it for output. With `error`, only the path and the device are known."""

    path: str
    device: str
    report: Report = field(repr=False)
    instrument: str = ""  # the device's title, such as "Casio PL-40R"
    title: str = ""
    duration: float = 0.0
    music_end: float = 0.0  # before `duration` if the file ends with a long silence
    bars: int | None = None
    written_for: Standard | None = None
    takes_standard: bool = False  # whether the instrument takes that standard's reset
    ports: int = 1
    channels: list[ChannelInfo] = field(default_factory=list)  # those with notes
    most_voices: int = 0  # that the song needs at once, even if the instrument has fewer
    busiest_time: float = 0.0
    polyphony: int | None = None
    sounds: list[str] = field(default_factory=list)  # the names of those that the file loads, as a DX7 bank does
    verdict: str = ""

    @property
    def error(self) -> str:
        return self.report.error

    @property
    def is_for_other_standard(self) -> bool:
        """Whether it needs more than General MIDI, and the instrument does not take that standard."""
        return self.written_for not in (None, "GM1") and not self.takes_standard

    def as_dict(self) -> dict[str, Any]:
        """One entry of `files` in `info --format json`."""
        names = ("path", "device", "title", "bars", "written_for", "ports", "most_voices", "polyphony", "sounds")
        return {
            **{name: getattr(self, name) for name in names},
            "duration": round(self.duration, 6),
            "music_end": round(self.music_end, 6),
            "channels": [asdict(channel) for channel in self.channels],
            "counts": {severity: self.report.count(severity) for severity in SEVERITIES},
            "verdict": self.verdict,
            **({"error": self.error} if self.error else {}),
        }


def info(
    source: Input,
    device: str | os.PathLike[str] = DEFAULT_DEVICE,
    *,
    settings: Mapping[str, Setting] | None = None,
    before: Iterable[Input] = (),
    encoding: str | None = None,
    file_port: int | None = None,
) -> SongInfo:
    """Describe a path, the bytes of a file or script, or a `mido.MidiFile`."""
    config = Config(Setup.read(device, settings, None, before, encoding))
    return describe(read_stream(source, encoding=encoding, file_port=file_port), config, file_port)


def describe_file(path: str, configs: Sequence[Config], encoding: str | None, file_port: int | None) -> list[SongInfo]:
    """One for each configuration. A file that cannot be read gets entries that say so."""
    try:
        stream = read_file(path, encoding, file_port)
        return [describe(stream, config_for(path, stream, config), file_port) for config in configs]
    except InputError as error:
        reports = [unreadable(path, config, error) for config in configs]
        return [SongInfo(report.path, report.device, report) for report in reports]


def describe(stream: Stream, config: Config, file_port: int | None = None) -> SongInfo:
    receiver, counter = config.setup.switch_on().receiver, NoteCounter()
    inspection = Inspection(stream.name, receiver, config, stream, with_roll=False)
    inspection.feed(counter.watch(run_quickly(receiver, stream)))
    report, written_for, end = inspection.report(), inspection.written_for, stream.music_end
    lacks_voices = any("polyphony-exceeded" in (finding.rule, *finding.symptoms) for finding in report.findings)
    voices = _with_enough_voices(stream, config.setup, receiver) if lacks_voices else counter
    last_beat = stream.bar_at(max(0.0, end - 0.001))
    song = SongInfo(
        stream.name,
        receiver.chart.name,
        report,
        instrument=receiver.chart.title,
        title=stream.title,
        duration=stream.duration,
        music_end=end,
        bars=last_beat[0] if last_beat else None,
        written_for=written_for,
        takes_standard=written_for is not None and written_for in map(reset_of, counter.taken_sysex),
        ports=stream.ports.count,
        channels=[channel for _, channel in sorted(counter.channels.items())],
        most_voices=voices.most_voices,
        busiest_time=voices.busiest_time,
        polyphony=receiver.settings.get(known.POLYPHONY),
        sounds=[name for name, _ in receiver.firmware.auditions()],
    )
    song.verdict = verdict.in_words(song, config.setup, file_port)
    return song


def _with_enough_voices(stream: Stream, setup: Setup, receiver: Receiver) -> NoteCounter:
    """An instrument that runs out of voices hides how many the song needs, so play it again on one that does not."""
    limit, counter = receiver.chart.parameters.get(known.POLYPHONY), NoteCounter()
    roomy = setup if limit and limit.high >= _ENOUGH_VOICES else Setup(via=setup.via)
    roomy = replace(roomy, settings={**roomy.settings, known.POLYPHONY: _ENOUGH_VOICES})
    deque(counter.watch(run_quickly(roomy.switch_on().receiver, stream)), maxlen=0)
    return counter
