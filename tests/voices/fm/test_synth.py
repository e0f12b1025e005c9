import pickle
import random

import numpy as np
import pytest

from tests.support.fm import (
    GAIN,
    RATE,
    decibels,
    part,
    partials,
    pitch,
    pitch_track,
    play,
    random_patch,
    sine,
    spectrum,
)
from voices import TableSynth
from voices import commands as table
from voices.fm import FmSynth
from voices.fm.commands import (
    Controls,
    Cut,
    Lfo,
    Lift,
    Operator,
    Patch,
    PitchEnvelope,
    Portamento,
    Release,
    Silence,
    Start,
)

A4 = Start(0, 69, 100)
FULL = decibels(np.array([0.125, 0, -0.125, 0]))  # one of algorithm 1's two carriers
RINGING = sine(rates=(99, 99, 99, 20))


def level(commands, start=0.1, stop=0.3):
    return decibels(part(play(commands, stop), start, stop)) - FULL


def heard(commands, start=0.1, stop=0.5):
    return pytest.approx(partials(part(play(commands, stop), start, stop)), abs=0.06)


def pitch_at(commands, *times):
    return np.interp(times, *pitch_track(play(commands, max(times) + 0.05)))


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000])
def test_pitch_and_decay_do_not_depend_on_the_rate(rate):
    sound = play([sine(rates=(99, 40, 99, 99), levels=(99, 0, 0, 0)), A4], 1.2, rate)
    assert pitch(part(sound, 0.1, 1.1, rate), rate) == pytest.approx(69, abs=0.001)
    fall = decibels(part(sound, 0.1, 0.2, rate)) - decibels(part(sound, 1.1, 1.2, rate))
    assert fall == pytest.approx(22.6, abs=0.1)  # measured on the instrument for rate 40


def test_the_default_patch_is_a_clean_sine():
    for key in (45, 69, 84, 90, 91, 108):
        levels = spectrum(part(play([Start(0, key, 100)], 1), 0.5, 1))
        top = levels.argmax()
        assert levels[top] == pytest.approx(FULL, abs=0.1)
        assert np.delete(levels, range(top - 60, top + 60)).max() < FULL - 70


@pytest.mark.parametrize("frame", [0, 1, 31, 32, 1001])
def test_onsets_are_exact(frame):
    moved = play([(frame / RATE, A4)], 0.1)
    assert np.flatnonzero(moved)[0] == frame + 1  # a sine starts at zero
    assert moved[frame:] == pytest.approx(play([A4], 0.1)[: len(moved) - frame], abs=1e-6)


@pytest.mark.parametrize("rate", [8000, 48000])
@pytest.mark.parametrize("command", [Cut(0), Silence(), Controls(gain=0.0)])
def test_a_cut_is_quick_and_smooth(command, rate):
    for time in (0.2003, 0.2031, 0.2052):
        sound = play([RINGING, (0.0013, Start(0, 45, 100)), (time, command)], 0.3, rate)
        assert not part(sound, time + 0.01, 0.3, rate).any()
        steps = np.abs(np.diff(sound))
        assert part(steps, 0.19, 0.3, rate).max() < 1.2 * part(steps, 0.1, 0.19, rate).max()


def test_silence_can_spare_held_notes():
    assert heard([RINGING, A4, Start(1, 76, 100), (0.05, Release(0)), (0.06, Silence(only_released=True))]) == [76]


def test_the_dc_that_fm_makes_is_removed():
    patch = Patch((Operator(level=99), Operator(level=80)), 2, 7)
    patch = patch._replace(operators=(*patch.operators, *[Operator()] * 4), key_sync=False)
    sound = part(play([patch, A4], 1), 0.5, 1)
    assert abs(sound.mean()) < 1e-4 < 0.02 < sound.std()


def test_sixteen_loud_notes_do_not_clip():
    patch = Patch((Operator(level=99, velocity_sensitivity=7),) * 6, 32)
    assert 0.8 < np.abs(play([patch, *(Start(key, key, 127) for key in range(50, 66))], 0.3)).max() < 1


def test_a_chord_is_about_as_loud_as_on_the_table_synth():
    def loudness(synth, start):
        for key in (48, 60, 64, 67):
            synth.schedule(0, start(key))
        return decibels(synth.render(RATE // 4))

    def on_the_table_synth(program):
        synth = TableSynth(RATE)
        synth.schedule(0, table.Strip(0, gain=(100 / 127) ** 2))  # General MIDI's volume at power-on
        return loudness(synth, lambda key: table.Start(key, 0, program, key, 100 / 127))

    usual = np.median([on_the_table_synth(program) for program in range(0, 112, 8)])
    assert loudness(FmSynth(RATE), lambda key: Start(key, key, 100)) == pytest.approx(usual, abs=3)


def test_idle_once_the_release_is_over():
    synth = FmSynth(RATE)
    synth.warm_up()
    assert synth.idle
    for frame, command in ((0, sine(rates=(99, 99, 99, 50))), (0, A4), (4800, Release(0))):
        synth.schedule(frame, command)
    assert not synth.idle
    synth.render(round(1.3 * RATE))  # 89.9 dB at 72.2 dB/s takes 1.245 s
    assert not synth.idle
    synth.render(RATE // 10)
    assert synth.idle
    assert synth.render(0).shape == (0, 2)


def performance(seed, frames):
    chance = random.Random(seed)

    def patch():
        return random_patch(chance.random(), chance.choice([1, 4, 6, 18, 32]), chance.choice([0, 5, 7, 7]))._replace(
            lfo=Lfo(chance.randrange(6), 70, 5, 30, 30, per_note=chance.random() < 0.5),
            portamento=Portamento(40, chance.randrange(2), chance.random() < 0.5),
            bent=chance.choice(["all", "lowest", "highest", "keyed"]),
            **{name: chance.random() < 0.25 for name in ("mono", "unison", "key_sync", "forced_damp")},
        )

    commands = [(0, patch())]
    for number, frame in enumerate(sorted(chance.randrange(frames) for _ in range(120))):
        earlier = number - chance.randrange(12)
        choices = [Start(number, chance.randrange(128), chance.randint(1, 127), chance.choice([None, earlier]))] * 10
        choices += [Release(earlier), Lift(earlier)] * 5 + [Cut(earlier), Silence(True), patch()]
        choices += [Controls(*(chance.random() for _ in range(6)))] * 4
        commands.append((frame, chance.choice(choices)))
    return commands


@pytest.mark.parametrize("seed", range(8))
def test_the_samples_do_not_depend_on_the_blocks(seed):
    commands = pickle.loads(pickle.dumps(performance(seed, 60000 if seed % 2 else 6000)))
    whole = play([(frame / RATE, command) for frame, command in commands], 1.3 if seed % 2 else 0.15)
    synth, blocks, done, chance = FmSynth(RATE, gain=GAIN), [], 0, random.Random(seed)
    while done < len(whole):
        size = chance.choice([1, 7, 32, 100, 256, 1000])
        done += size
        while commands and commands[0][0] < done:
            synth.schedule(*commands.pop(0))
        blocks.append(synth.render(size))
    assert whole.std() > 0.001
    assert np.abs(np.concatenate(blocks)[: len(whole), 1] - whole).max() < 1e-5


def test_a_stage_with_no_way_to_go_waits():
    """Rate 40 falls 22.6 dB a second, or 961 steps, so the wait of 479 steps is half a second."""
    commands = [sine(rates=(99, 40, 99, 99), levels=(99, 99, 0, 0)), A4]
    assert level(commands, 0.4, 0.49) == pytest.approx(0, abs=0.1)
    assert level(commands, 0.51, 0.6) < -200
    commands = [sine(rates=(40, 99, 99, 99), levels=(0, 99, 99, 0)), A4]
    assert np.flatnonzero(play(commands, 0.1))[0] / RATE == pytest.approx(0.025, abs=0.001)


def test_edits_reach_a_sounding_note():
    assert level([A4, (0.05, sine(level=91))]) == pytest.approx(-6.02, abs=0.05)
    assert level([A4, (0.05, sine(levels=(99, 99, 91, 0)))]) == pytest.approx(-6.02, abs=0.05)
    assert level([sine(level=0), A4, (0.05, sine())]) == pytest.approx(0, abs=0.05)
    assert level([A4, (0.05, sine(on=False))]) < -200
    assert heard([A4, (0.05, sine(coarse=2))]) == [81]
    assert heard([A4, (0.05, Patch(transpose=-5))]) == [64]
    assert heard([A4, (0.02, Patch(pitch_envelope=PitchEnvelope(levels=(50, 50, 58, 50))))]) == [72]


def test_a_note_can_be_heard_to_the_end_of_a_new_release_rate():
    assert level([RINGING, A4, (0.02, Release(0)), (0.05, sine())]) < -200


def test_tuning_and_levels_by_key():
    assert heard([Patch(tuning=tuple(60 + key / 8 for key in range(128))), Start(0, 84, 100)]) == [70.5]
    patch = sine(level=0, key_levels=(254,) * 70 + (238,) * 58)
    assert level([patch, A4]) == pytest.approx(0, abs=0.05)
    assert level([patch, Start(0, 70, 100)]) == pytest.approx(-6.02, abs=0.05)


@pytest.mark.parametrize(("octaves", "expected"), [(8, 81), (2, 72), (1, 70.5), (0.5, 69.75)])
def test_pitch_envelope_range(octaves, expected):
    envelope = PitchEnvelope(levels=(82,) * 4, octaves=octaves)
    assert heard([Patch(pitch_envelope=envelope), A4]) == [expected]


def test_pitch_envelope_by_velocity_and_key():
    envelope = PitchEnvelope(levels=(82,) * 4, by_velocity=True)
    assert heard([Patch(pitch_envelope=envelope), Start(0, 69, 64)]) == [69 + 12 * 64 / 127]
    plain, scaled = (
        pitch_at([Patch(pitch_envelope=PitchEnvelope((30,) * 4, (82, 82, 82, 50), rate_scaling=scaling)), A4], 0.2)
        for scaling in (0, 7)
    )
    assert plain == pytest.approx(69 + 12 * 0.2 * 18 / 21.3, abs=0.05)
    assert scaled > plain + 1


@pytest.mark.parametrize(
    ("bent", "expected"),
    [("all", [62, 69, 78]), ("lowest", [62, 67, 76]), ("highest", [60, 67, 78]), ("keyed", [62, 67, 78])],
)
def test_which_notes_bend(bent, expected):
    chord = [Start(key, key, 100) for key in (67, 60, 76)]
    assert heard([Patch(bent=bent), *chord, (0.02, Lift(67)), (0.03, Controls(bend=2))]) == expected


def test_a_fixed_operator_bends_but_has_no_vibrato():
    patch = sine(fixed=True, coarse=3)._replace(lfo=Lfo(pitch_depth=99))
    assert heard([patch, Controls(bend=1, pitch=1), A4]) == [71 + 12 * np.log2(1000 / 440)]


@pytest.mark.parametrize(("speed", "hertz"), [(35, 5.6), (50, 8.0), (70, 16.4), (99, 49.3)])
def test_lfo_speeds_as_measured_on_the_instrument(speed, hertz):
    times, pitches = pitch_track(play([Patch(lfo=Lfo(4, speed, pitch_depth=50)), Start(0, 93, 100)], 1.5))
    rises = times[1:][(pitches[:-1] < 93) & (pitches[1:] >= 93)][1:]
    assert 1 / np.mean(np.diff(rises)) == pytest.approx(hertz, rel=0.01)


def test_controller_vibrato_has_no_delay_and_adds_up_to_a_limit():
    patch = Patch(lfo=Lfo(3, speed=6, delay=99, pitch_sensitivity=7))
    assert pitch_at([patch, Controls(vibrato=0.5), A4], 0.2, 0.7) == pytest.approx([63.05, 74.95], abs=0.02)
    patch = Patch(lfo=Lfo(3, speed=6, pitch_depth=99, pitch_sensitivity=7))
    assert pitch_at([patch, Controls(vibrato=0.5), A4], 0.7) == pytest.approx(80.9, abs=0.02)


def test_sample_and_hold_takes_one_value_a_cycle():
    patch = Patch(lfo=Lfo(5, speed=50, pitch_depth=99))
    early, late = (pitch_at([patch, A4], *(np.arange(8) / 8 + offset)) for offset in (0.02, 0.1))
    assert early == pytest.approx(late, abs=0.01)
    assert early.std() > 0.3


@pytest.mark.parametrize(("per_note", "expected"), [(False, [60 - 1.54, 72 - 1.54]), (True, [60 + 1.54, 72 - 1.54])])
def test_a_new_key_restarts_the_shared_lfo_or_only_its_own(per_note, expected):
    patch = Patch(lfo=Lfo(3, speed=6, pitch_depth=99, per_note=per_note))
    assert heard([patch, Start(0, 60, 100), (0.55, Start(1, 72, 100))], 0.6, 1.0) == expected


@pytest.mark.parametrize(("sensitivity", "drop"), [(0, 0), (1, -12), (2, -24), (3, -48)])
def test_bias_and_tremolo_by_sensitivity(sensitivity, drop):
    patch = sine(amplitude_sensitivity=sensitivity)._replace(lfo=Lfo(3, speed=6))
    assert level([patch, Controls(bias=1.0), A4]) == pytest.approx(drop, abs=0.1)
    assert level([patch, Controls(tremolo=1.0), A4]) == pytest.approx(drop, abs=0.1)
    assert level([patch, Controls(tremolo=1.0), A4], 0.6, 0.9) == pytest.approx(0, abs=0.1)


def test_legato_changes_the_pitch_with_no_new_attack():
    patch = sine(rates=(99, 40, 99, 99), levels=(99, 0, 0, 0))._replace(mono=True)
    legato = [patch, A4, (0.5, Start(1, 76, 100, takes_over=0)), (0.5, Release(0))]
    assert heard(legato, 0.6, 1) == [76]
    assert level(legato, 0.6, 0.7) == pytest.approx(level([patch, A4], 0.6, 0.7), abs=0.1)
    assert level([*legato, (0.6, Release(1))], 0.7, 0.8) < -200


def test_a_seventeenth_note_takes_the_place_of_a_released_one():
    keys = list(range(50, 101, 3))
    starts = [(0.05 if key == keys[-1] else 0, Start(key, key, 100)) for key in keys]
    assert heard([RINGING, Controls(gain=0.2), *starts, (0.02, Release(62))]) == [key for key in keys if key != 62]


@pytest.mark.parametrize("forced", [False, True])
def test_forced_damp_restarts_the_envelope_of_a_reused_note(forced):
    patch = sine(rates=(40, 99, 99, 10))._replace(mono=True, forced_damp=forced)
    commands = [patch, A4, (0.8, Release(0)), (0.85, Start(1, 76, 100))]
    assert heard(commands, 0.9, 1.3) == [76]
    assert (level(commands, 0.87, 0.9) < -30) == forced


def test_portamento():
    """Time 60 is 26/22 octaves a second over the last quarter octave, and twice that over the one before."""
    notes = [Start(0, 63, 100), (0.1, Release(0)), (0.2, A4._replace(note=1))]
    quarter = 0.25 * 22 / 26
    times = 0.2 + quarter * np.array([0.25, 0.5, 1, 1.6])
    assert pitch_at([Patch(portamento=Portamento(60)), *notes], *times) == pytest.approx([64.5, 66, 67.5, 69], abs=0.1)
    for straight in (
        [Patch(portamento=Portamento(60)), Controls(portamento=False)],
        [Patch(portamento=Portamento(60), mono=True)],
    ):
        assert pitch_at([*straight, *notes], 0.22) == pytest.approx(69, abs=0.01)
    assert pitch_at([Patch(portamento=Portamento(60, full=True), mono=True), *notes], 0.22) < 64


def test_a_glissando_moves_in_steps():
    notes = [Start(0, 63, 100), (0.1, Release(0)), (0.2, A4._replace(note=1))]
    pitches = pitch_at([Patch(portamento=Portamento(60, step=2)), *notes], 0.21, 0.255, 0.37, 0.5)
    assert pitches == pytest.approx([63, 65, 67, 69], abs=0.02)


def test_notes_on_the_pedal_follow_a_new_key():
    patch = Patch(portamento=Portamento(10, full=True))
    assert heard(
        [patch, Start(0, 60, 100), Start(1, 50, 100), (0.1, Lift(0)), (0.2, Start(2, 69, 100)), (0.3, Cut(2))], 0.5, 0.9
    ) == [
        50,
        69,
    ]


def test_unison_and_random_pitch():
    layers = [93 + cents / 100 for cents in (-21, -7, 7, 21)]
    sound = play([Patch(unison=True, unison_detune=7), Start(0, 93, 100)], 1)
    assert partials(sound) == pytest.approx(layers, abs=0.005)
    notes = [command for n in range(8) for command in ((n / 10, Start(n, 69, 100)), (n / 10 + 0.09, Release(n)))]
    pitches = pitch_at([Patch(random_pitch=7), *notes], *(np.arange(8) / 10 + 0.05))
    assert 0.1 < np.abs(pitches - 69).max() <= 0.5
