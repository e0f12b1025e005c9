"""Songs written as lists of events, and checks of a repaired file that do not rest on `fix` itself."""

import io
import subprocess
from collections import defaultdict

import mido

from receiver import Receiver
from receiver.check import check
from receiver.events import NoteStarted, Notice
from receiver.files import read_stream
from receiver.run.playback import run
from tests.support.smf import smf

BEAT, BAR = 480, 1920  # ticks. At the default tempo a beat lasts half a second


def gs(body):
    """A Roland DT1 with its checksum."""
    return f"F0 41 10 42 12 {body} {-sum(bytes.fromhex(body)) % 128:02X} F7"


def song(*tracks, division=BEAT, form=1):
    """Each track is a list of (tick, message in hex). Those at one tick keep their order."""

    def number(value):
        return bytes(mido.midifiles.meta.encode_variable_int(value)).hex()

    def body(events):
        now = 0
        for tick, text in sorted(events, key=lambda event: event[0]):
            data = bytes.fromhex(text)
            size = number(len(data) - 1) if data[0] in (0xF0, 0xF7) else ""
            yield number(tick - now) + text[:2] + size + text[2:]
            now = tick

    return smf(*(" ".join(body(events)) for events in tracks), division=division, form=form)


def note(start, length, key=60, channel=1, velocity=100):
    on, off = f"9{channel - 1:X} {key:02X} {velocity:02X}", f"8{channel - 1:X} {key:02X} 00"
    return [(start, on), (start + length, off)]


def messages(data):
    """As mido reads them: (seconds, message in hex), in the order in which they are sent."""
    now, found = 0.0, []
    for message in mido.MidiFile(file=io.BytesIO(data)):
        now += message.time
        if not message.is_meta:
            found.append((round(now, 4), message.hex()))
    return found


def heard_notes(data, device):
    """The notes that make a sound on the instrument."""
    notes, silent = [], set()
    for event in run(Receiver(device), read_stream(data)):
        if isinstance(event, NoteStarted):
            notes.append(event.note)
        elif isinstance(event, Notice) and event.rule == "silent-note" and event.note:
            silent.add(event.note.id)
    return [each for each in notes if each.id not in silent and (each.drum or not each.tone.is_kit)]


def lost_notes(original, fixed, device):
    """The notes that were heard before, and have no note of their own within 5 ms of their place after the lead-in.

    Its key, and whether it is a drum, must be the same too, unless the song had a finding that says they were wrong.
    """
    found = {name for each in check(original, device).findings for name in (each.rule, *each.symptoms)}
    is_adapted = found & {"transposition-ignored", "drums-play-pitched", "melody-plays-as-drums", "several-ports"}
    lost_set_up = found & {"setup-lost", "bad-checksum", "wrong-device-id"}  # which may have chosen drums

    def sound(each):
        return None if is_adapted else (each.key, each.tone.is_kit and not lost_set_up)

    starts = defaultdict(list)
    for each in reversed(heard_notes(fixed.data, device)):
        starts[sound(each)].append(each.start - fixed.lead_in)
    lost = []
    for each in heard_notes(original, device):
        waiting = starts[sound(each)]
        while waiting and waiting[-1] < each.start - 0.005:
            waiting.pop()
        if waiting and waiting[-1] <= each.start + 0.005:
            waiting.pop()
        else:
            lost.append(each)
    return lost


def refused_by(data):
    """The names of the other programs that cannot open the file."""
    names = []
    try:
        mido.MidiFile(file=io.BytesIO(data))
    except Exception:
        names.append("mido")
    result = subprocess.run(["midicsv"], input=data, capture_output=True, timeout=60)
    return names + ["midicsv"] * bool(result.returncode or not result.stdout.endswith(b"End_of_file\n"))
