"""Evidence on whether a warning can be heard, from FluidSynth's audio or the song's messages.

Nothing of the checker's model of hearing is used.
"""

import subprocess
import tempfile
from collections.abc import Sequence
from itertools import groupby, pairwise
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.typing import NDArray

from receiver.check import Finding
from receiver.files.stream import Step, is_note_on

BANK = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
RATE = 22_050
FRAME = 2048  # samples, 93 ms. Frames overlap by half
LEAD_IN = 8.0  # seconds that are played first, so that earlier notes still ring
LONGEST = 3.0  # seconds that are compared
BAND_EDGES = np.concatenate(([30.0], 100 * 2 ** (np.arange(19) / 3)))  # thirds of an octave, like critical bands
DECIBELS = 3.0  # of difference in one band
HEARD_SECONDS = 0.15  # of such a difference
FLOOR_DECIBELS = -30.0  # under the strongest band of the last second. A weaker band is not listened to


def evidence(finding: Finding, steps: Sequence[Step]) -> str:
    """For a wrong note length, how long the audio differs from the right one. Else the messages up to the cause."""
    if finding.rule == "overlapping-note":
        seconds = _seconds_different(steps, *_with_right_length(finding, steps))
        return f"{'heard' if seconds >= HEARD_SECONDS else 'NOT HEARD'}: the audio differs for {seconds:.2f} s"
    until = [step for step in steps if step.time <= finding.time]
    if finding.rule == "cable-overrun":
        burst = [step.data for step in until if step.time > finding.time - 0.05]
        notes = [data[:2] for data in burst if is_note_on(data)]
        return f"in 50 ms: {len(burst)} messages, {len(notes)} Note Ons, {len(set(notes))} different keys"
    own = [step for step in until if finding.channel in (None, (step.data[0] & 0x0F) + 1)]
    return ", ".join(f"{step.time:.2f} {step.data[:12].hex(' ')}" for step in own[-6:])


def _with_right_length(finding: Finding, steps: Sequence[Step]) -> tuple[list[Step], float, float]:
    """The steps with the overlap mended, and the stretch of time in which that matters."""
    first = finding.steps["first on"][0]
    off = bytes((first.data[0] & 0x8F, first.data[1], 0))
    if "last off" not in finding.steps:  # the note lasts too long
        return [*steps, Step(first.time + 0.01, off)], first.time + 0.1, finding.time
    chain = (step for step in steps if finding.time <= step.time <= finding.steps["last off"][0].time)
    of_key = [step for step in chain if step.data[0] & 0xEF == off[0] and step.data[1] == off[1]]
    runs = (list(run) for _, run in groupby(of_key, lambda step: is_note_on(step.data)))
    gaps = [  # from the first of some Note Offs in a row, to another of them or to the next Note On
        (offs[0].time, until.time)
        for offs, after in pairwise([*runs, []])
        if not is_note_on(offs[0].data)
        for until in offs[1:] + after[:1]
    ]
    start, end = min(gaps, key=lambda gap: abs(gap[1] - gap[0] - finding.details["lost"]))
    early = {step for step in of_key if start <= step.time < end and not is_note_on(step.data)}
    return [step for step in steps if step not in early], start, end


def _seconds_different(played: Sequence[Step], meant: Sequence[Step], start: float, end: float) -> float:
    """For how long between `start` and `end` some band differs by DECIBELS."""
    begin, end = max(0.0, start - LEAD_IN), min(end, start + LONGEST)
    first, second = (_bands(_render(steps, begin, end + 0.2)) for steps in (played, meant))
    hop = FRAME / 2 / RATE
    count, louder = 0, np.maximum(first[: len(second)], second[: len(first)])
    for frame in range(round((start - begin) / hop), min(len(louder), round((end - begin) / hop))):
        floor = louder[max(0, frame - round(1 / hop)) : frame + 1].max() + FLOOR_DECIBELS
        count += bool(np.any((abs(first[frame] - second[frame]) >= DECIBELS) & (louder[frame] > floor)))
    return count * hop


def _render(steps: Sequence[Step], begin: float, end: float) -> NDArray[np.float64]:
    track, written = mido.MidiTrack(), 0
    for step in sorted(steps, key=lambda step: step.time):
        if step.time < end and step.data[0] < 0xF0 and (step.time >= begin or not is_note_on(step.data)):
            tick = round(max(0.0, step.time - begin) * 10_000)
            track.append(mido.Message.from_bytes(step.data, time=tick - written))
            written = tick
    track.append(mido.MetaMessage("marker", time=round((end - begin) * 10_000) - written))
    track += [mido.Message("control_change", channel=channel, control=120) for channel in range(16)]
    with tempfile.TemporaryDirectory() as folder:
        song, sound = Path(folder, "excerpt.mid"), Path(folder, "excerpt.wav")
        mido.MidiFile(ticks_per_beat=5000, tracks=[track]).save(song)
        options = ("-ni", "-q", "-r", str(RATE), "-R", "0", "-C", "0", "-O", "float", "-F")
        subprocess.run(["fluidsynth", *options, sound, BANK, song], check=True, capture_output=True)
        return np.asarray(soundfile.read(sound)[0].mean(axis=1))


def _bands(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """Levels in dB, by frame and band."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, FRAME)[:: FRAME // 2]
    power = abs(np.fft.rfft(frames * np.hanning(FRAME))) ** 2
    bins = np.searchsorted(np.fft.rfftfreq(FRAME, 1 / RATE), BAND_EDGES)
    return np.asarray(10 * np.log10(np.add.reduceat(power, bins, axis=1)[:, :-1] + 1e-12))
