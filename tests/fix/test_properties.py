"""What holds for every song, on seeded random songs that are full of faults."""

import io
import random

import mido
import pytest

from receiver.check import check
from receiver.files.song import read_song
from receiver.fix import fix
from tests.support.checking import GM_ON, GS_RESET, XG_ON
from tests.support.fixing import gs, lost_notes, note, refused_by, song

DEVICES = ("casio-pl40r", "roland-fp30", "general-midi", "roland-sc55", "yamaha-mu50", "roland-fp30x")
METAS = (
    "FF 03 04 4C 65 61 64",  # a name
    "FF 05 04 82 B3 82 AD",  # a lyric in Shift JIS
    "FF 06 01 41",
    "FF 51 03 06 1A 80",
    "FF 51 03 0B 71 B0",
    "FF 59 02 02 00",
    "FF 60 02 01 02",  # not defined
    "FF 7F 03 00 00 41",
)
SET_UP = (
    *(GM_ON, GS_RESET, XG_ON, gs("40 01 30 02"), gs("40 01 33 55 45"), gs("40 11 16 47"), gs("40 12 15 02")),
    *(gs("40 10 15 00"), "F0 41 10 42 12 40 00 04 3C 01 F7", "F0 7F 05 04 01 00 64 F7", "F0 7D 01 02 F7"),
    *("F0 7F 7F 04 01 00 64", "F0 7D 90 F7", "F7 B0 07 64 0A 40"),
)


def random_track(chance, beat, channel):
    number = f"{channel - 1:X}"
    controls = [
        [f"C{number} {chance.choice([0, 4, 16, 19, 40, 48, 73]):02X}"],
        [f"B{number} 00 {chance.choice([0, 8, 64, 127]):02X}"],
        [f"B{number} 07 {chance.randrange(40, 128):02X}"],
        [f"B{number} {chance.choice([64, 65, 66, 67]):02X} {chance.choice([0, 64, 127]):02X}"],
        [f"E{number} 00 {chance.randrange(0x30, 0x50):02X}"],
        chance.sample([f"B{number} 65 00", f"B{number} 64 00", f"B{number} 06 {chance.choice([12, 48]):02X}"], 3),
    ]
    events = [(0, text) for texts in chance.sample(controls, chance.randrange(6)) for text in texts]
    tick = chance.choice([0, 0, beat, 8 * beat])
    for _ in range(chance.randrange(1, 14)):
        key = chance.choice([36, 38, 31, 82] if channel == 10 else [60, 62, 64])
        on, off = note(tick, chance.choice([beat // 4, beat, 3 * beat]), key, channel)
        events += chance.choices([[on, off], [on], [(tick, off[1]), on]], [20, 1, 1])[0]
        tick += chance.choice([0, beat // 2, beat, 4 * beat])
        events += [(tick, text) for text in chance.choice(controls) if chance.random() < 0.15]
    return events


def random_song(seed):
    chance = random.Random(seed)
    beat = chance.choice([24, 96, 480])
    conductor = [(0, f"FF 58 04 {chance.choice([3, 4, 5]):02X} 02 18 08")]
    conductor += [(chance.choice([0, beat, 9 * beat]), text) for text in chance.sample(METAS, 5)]
    set_up = [(chance.choice([0, 0, 0, 1, beat]), text) for text in chance.sample(SET_UP, chance.randrange(4))]
    tracks = [
        set_up,
        *(random_track(chance, beat, chance.choice([1, 2, 3, 4, 10])) for _ in range(chance.randrange(1, 5))),
    ]
    chance.shuffle(tracks)
    return song(conductor, *tracks, division=beat)


def metas(data):
    return [
        [(event.tick, event.meta, event.data) for event in each.events if event.meta is not None]
        for each in read_song(data).tracks
    ]


def faults(report):
    return {finding.rule for finding in report.findings if finding.severity != "info"}


@pytest.mark.parametrize("unsafe", [False, True])
@pytest.mark.parametrize("seed", range(48))
def test_a_repaired_song_keeps_every_promise(seed, unsafe):
    data, device = random_song(seed), DEVICES[seed % len(DEVICES)]
    fixed = fix(data, device, unsafe=unsafe)
    after = check(fixed.data, device)
    assert after.count("error") == 0
    assert faults(after) <= faults(check(data, device))
    assert lost_notes(data, fixed, device) == []
    assert fix(fixed.data, device, unsafe=unsafe).data == fixed.data
    assert unsafe or not any(change.unsafe for change in fixed.changes)
    # Whatever still has a mark was tried, and the user is told so.
    marked = [each for each in after.findings if each.repair == "safe" or (unsafe and each.repair == "unsafe")]
    assert sorted(each.rule for each in marked) == sorted(each.rule for each in fixed.left_out)
    assert refused_by(fixed.data) == [] if fixed.changes else fixed.data == data


@pytest.mark.parametrize("seed", range(24))
def test_names_lyrics_tempos_and_unknown_events_survive(seed):
    data = random_song(seed)
    fixed = fix(data, "roland-fp30", unsafe=True)
    added = read_song(fixed.data).timing()[0].ticks(fixed.lead_in)
    bar = read_song(data).timing()[1].tick(2)
    assert added % bar == 0
    expected = [
        [(tick + added * bool(tick or kind in (5, 6)), kind, text) for tick, kind, text in each] for each in metas(data)
    ]
    assert list(map(sorted, metas(fixed.data))) == list(map(sorted, expected))
    assert (b"\x7d\x01\x02\xf7" in data) == (b"\x7d\x01\x02\xf7" in fixed.data)


@pytest.mark.parametrize("seed", range(24))
def test_the_round_trip_is_lossless(seed):
    data = fix(random_song(seed)).data
    assert read_song(data).to_bytes() == data
    old, new = (mido.MidiFile(file=io.BytesIO(each)) for each in (data, read_song(data).to_bytes(rewrite=True)))
    assert old.tracks == new.tracks
    assert fix(random_song(seed), select=["polyphony-exceeded"]).data == random_song(seed)


@pytest.mark.parametrize("seed", range(24))
def test_a_song_with_wrong_bytes_has_no_error_left(seed):
    chance, data = random.Random(seed), bytearray(random_song(seed))
    for _ in range(3):
        data[chance.randrange(22, len(data))] = chance.choice([chance.randrange(256), 0xF7, 0xF0, 0])
    fixed = fix(bytes(data), unsafe=True)
    assert fixed.report.count("error") == 0 and fix(fixed.data, unsafe=True).data == fixed.data


@pytest.mark.parametrize("seed", range(24))
def test_a_song_that_is_cut_off_anywhere_becomes_a_valid_one(seed):
    data = random_song(seed)
    fixed = fix(data[: random.Random(seed).randrange(30, len(data))])
    assert (fixed.report.count("error"), refused_by(fixed.data)) == (0, [])
