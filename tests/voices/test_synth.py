"""The promises of the Synth protocol, and behaviour under abuse."""

import gc
import math
import random
import tracemalloc

import numpy as np
import pytest

from tests.support.measure import RATE, band_level, hertz, level, peak
from tests.voices.playing import CLARINET, OCARINA, ORGAN, PIANO, SAW, STRINGS, note, play, play_live
from voices import OFFLINE_BLOCK, TableSynth
from voices.commands import (
    Chorus,
    Cut,
    Hit,
    Lfo,
    Master,
    Modulate,
    Modulation,
    Release,
    Reverb,
    Shape,
    Silence,
    Slide,
    Start,
    Strip,
)

TOLERANCE = 1e-5


def anything(seed, frames, count, number=None):
    """Timed commands of every kind. `number(low, high)` supplies their values."""
    chance = random.Random(seed)
    number = number or chance.uniform

    def some(default, **ranges):
        return default._replace(**{name: number(*span) for name, span in ranges.items() if chance.random() < 0.4})

    def modulation():
        lfo1, lfo2 = (some(Lfo(), rate=(-3, 3), pitch=(0, 80), cutoff=(0, 1200), gain=(0, 1)) for _ in range(2))
        return some(
            Modulation(lfo1=lfo1, lfo2=lfo2) if chance.random() < 0.3 else Modulation(),
            pitch=(-3, 3),
            cutoff=(-2400, 2400),
            gain=(0, 1),
        )

    def command(name):
        strip, earlier = chance.randrange(6), name - chance.randrange(1, 12)
        shape = some(Shape(), **dict.fromkeys(Shape._fields, (-1, 1)))
        start = Start(name, strip, chance.randrange(128), number(30, 100), number(0.1, 1))
        hit = Hit(name, strip, chance.randrange(35, 82), number(0.1, 1), chance.choice([0, 25, 48]))
        reverb = some(Reverb(chance.randrange(8)), level=(0, 2), time=(0, 1), feedback=(0, 1), dullness=(0, 1))
        chorus = some(Chorus(), **dict.fromkeys(Chorus._fields, (0, 1)))
        return chance.choice(
            [
                *[start, some(start, pan=(-1, 1), glide_from=(30, 100), glide_time=(0, 1))] * 2,
                *[some(hit, pitch=(-5, 5), gain=(0, 1), pan=(-1, 1), reverb=(0, 1))] * 2,
                *[Release(earlier), Cut(earlier), Silence(strip + 3)],
                Slide(earlier, number(30, 100), number(0, 0.5)),
                Modulate(earlier, modulation()),
                some(Strip(strip % 3, modulation=modulation(), shape=shape), hertz=(-9, 9), reverb=(0, 1)),
                some(Strip(strip), gain=(0, 1), pan=(-1, 1), reverb=(0, 1), chorus=(0, 1)),
                some(Master(reverb=reverb, chorus=chorus), gain=(0, 2), pan=(-1, 1)),
            ]
        )

    times = sorted(frame - frame % chance.choice([1, 128]) for frame in chance.choices(range(frames), k=count))
    return [(frame, command(name)) for name, frame in enumerate(times)]


@pytest.mark.parametrize(
    ("seed", "rate", "sizes"),
    [
        (1, RATE, [256]),
        (2, RATE, [1, 441, 127, 2, 1000]),
        (3, RATE, [20000, 64, 5000, 300]),
        (4, 44100, [512]),
        (5, 8000, [100]),
        (6, 192000, [999, 40000]),
    ],
)
def test_live_matches_offline(seed, rate, sizes):
    frames = 3 * rate
    commands = anything(seed, frames, 250)
    offline = play_live(commands, frames, [frames], rate)
    assert level(offline) > -45
    assert np.abs(play_live(commands, frames, sizes, rate) - offline).max() < TOLERANCE


def test_live_matches_offline_across_a_pause_in_which_the_effects_sleep():
    phrase = [Strip(0, reverb=1, chorus=1), Hit(1, 0, 38, 1)]
    changed = Master(reverb=Reverb(1, dullness=0.5), chorus=Chorus(delay=0.03, rate=2))
    commands = [(0, Master(reverb=Reverb(0))), *((t, c) for t in (50, 40000) for c in phrase), (25000, changed)]
    live, offline = (play_live(commands, 48000, [size], 8000) for size in (100, 48000))
    assert np.abs(live - offline).max() < TOLERANCE


def test_live_matches_offline_when_notes_give_way_and_the_limiter_works():
    commands = [(7 * n, note(STRINGS, 40 + n % 50, 1, name=n)) for n in range(700)]
    commands += [(7 * n + 2000, Release(n)) for n in range(0, 700, 2)]
    live, offline = (play_live(commands, 12000, [size]) for size in (500, 12000))
    assert peak(offline) > -2
    assert np.abs(live - offline).max() < TOLERANCE


def test_the_same_input_gives_the_same_samples():
    commands = anything(7, RATE, 100)
    assert np.array_equal(play_live(commands, RATE, [4096]), play_live(commands, RATE, [4096]))


def test_render_gives_the_shape_and_type_asked_for():
    synth = TableSynth()
    for frames in (0, 1, OFFLINE_BLOCK + 1):
        block = synth.render(frames)
        assert (block.shape, block.dtype, block.flags.c_contiguous) == ((frames, 2), np.float32, True)


@pytest.mark.parametrize("rate", [7999, 192001])
def test_a_rate_out_of_range_is_refused(rate):
    with pytest.raises(ValueError, match="8000-192000"):
        TableSynth(rate)


@pytest.mark.parametrize("reverb", [Reverb(), Reverb(7, time=1, feedback=0.3)], ids=["hall", "delay"])
def test_idle_waits_for_commands_notes_and_tails(reverb):
    synth = TableSynth()
    assert synth.idle
    for command in (Master(reverb=reverb), Strip(0, reverb=1), Hit(1, 0, 37, 1)):
        synth.schedule(10000, command)
    blocks = []
    while not synth.idle:
        blocks.append(synth.render(2400))
    assert 1.5 < len(blocks) / 20 < 8
    assert peak(synth.render(2 * RATE)) < -85


def test_no_table_is_built_after_warm_up(monkeypatch):
    synth = TableSynth()
    synth.warm_up()
    monkeypatch.delattr(np.fft, "irfft")
    for frame, command in anything(8, RATE, 600):
        synth.schedule(frame, command)
    assert level(synth.render(RATE)) > -45


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_absurd_values_give_bounded_sound_and_leave_the_synth_working(seed):
    chance = random.Random(seed)

    def number(low, high):
        absurd = chance.choice([0, 1e-300, 1e3, 1e9, 1e300, math.inf, math.nan]) * chance.choice([-1, 1])
        return absurd if chance.random() < 0.3 else chance.uniform(low, high)

    commands = anything(seed, RATE, 500, number)
    commands += [(RATE, command) for strip in range(6) for command in (Silence(strip), Strip(strip), Master())]
    audio = play_live([*commands, (RATE, note(name=-1))], 2 * RATE, [5000, 700])
    assert np.abs(audio).max() < 1
    assert band_level(audio, 435, 445, 1.5) > -60


@pytest.mark.parametrize("pitch", [-1000, -20, 139, 160, 1000])
@pytest.mark.parametrize("program", [ORGAN + 1, SAW])
def test_a_pitch_beyond_hearing_is_silent(program, pitch):
    pitch += 12 * (pitch > 0)  # the organ has a rank an octave down
    assert peak(play([note(program, pitch)], 0.2)) < -100
    assert peak(play([note(program), (0.1, Slide(1, pitch, 0))], 0.2), 0.12) < -100


def test_thousands_of_notes_at_once_stay_within_range():
    chord = [note(n % 128, 30 + n % 70, 1, name=n, strip=n % 64) for n in range(3000)]
    assert -2 < peak(play(chord, 0.3, effects=True)) < -0.1


def test_quiet_tails_give_way_but_held_notes_and_loud_tails_do_not():
    def crowd(tail_velocity):
        tail = [note(STRINGS, 96, tail_velocity, name=0), (0.3, Release(0))]
        held = [note(CLARINET, 90, 0.1, name=1)]
        others = [
            (0.3 + n / 5000, command) for n in range(2, 200) for command in (note(PIANO, 30, 0.2, name=n), Release(n))
        ]
        return play([*tail, *held, *others], 0.5)

    def at(audio, key):
        return band_level(audio, hertz(key) - 15, hertz(key) + 15, 0.38)

    quiet, loud = crowd(0.1), crowd(1)
    assert at(quiet, 96) < at(loud, 96) - 55  # velocity alone makes 40 dB
    assert at(loud, 96) > -45
    assert at(quiet, 90) == pytest.approx(at(play([note(CLARINET, 90, 0.1)], 0.5), 90), abs=1)


def test_a_note_held_for_ten_minutes_keeps_its_pitch():
    synth = TableSynth(8000, effects=False)
    synth.schedule(0, note(OCARINA))
    synth.schedule(0, Strip(0, shape=Shape(vibrato_depth=-1)))
    for _ in range(60):
        audio = synth.render(8000 * 10)
    assert band_level(audio, 439.9, 440.1, rate=8000) > band_level(audio, 20, 430, rate=8000) + 70


def test_more_distinct_notes_than_the_cache_holds():
    commands = [(0, Strip(0, gain=0.1)), *((n, note(OCARINA, 40 + n / 2, name=n)) for n in range(80))]
    commands += [(3 * RATE, note(OCARINA, 40 + 2 * n, name=n)) for n in range(20)]  # their first pages have gone
    live, offline = (play_live(commands, 4 * RATE, [size]) for size in (3000, OFFLINE_BLOCK))
    assert np.abs(live - offline).max() < TOLERANCE


def test_memory_stays_flat():
    synth, used = TableSynth(16000), []
    commands = [*anything(9, 4000, 400), *((4000, Silence(strip)) for strip in range(6))]
    tracemalloc.start()
    try:
        for lap in range(14):
            for frame, command in commands:
                renamed = command._replace(note=command.note + 1000 * lap) if hasattr(command, "note") else command
                synth.schedule(4480 * lap + frame, renamed)
            synth.render(4480)
            gc.collect()
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert used[-1] - used[4] < 30_000  # 8 bytes for each command since


def test_the_gain_acts_before_the_limiter():
    def played(gain):
        synth = TableSynth(gain=gain)
        synth.schedule(0, note())
        return synth.render(RATE // 4)

    np.testing.assert_allclose(played(2), 2 * played(1))
    assert 0.8 < np.abs(played(100)).max() < 1
