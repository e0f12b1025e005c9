"""The mixer of `play` and the panel, and what muting does to a live sound."""

import pytest

from receiver import InputError
from receiver.audio.sound_listener import SoundListener
from receiver.files import Step, read_stream
from receiver.run.clock import Clock
from receiver.run.mixer import Mixer, note_channels
from receiver.run.session import Session
from receiver.run.setup import Setup
from tests.support.smf import smf
from voices.commands import Cut, Silence, Start


def playing(text, *listeners, device="casio-pl40r"):
    session = Session([Setup(device)], [], listeners, clock=Clock(lambda: 0.0))
    session.start()
    session.take(Step(0, bytes.fromhex(text)), 0)
    return session


def test_mute_wins_over_solo():
    mixer = Mixer(solo=[1, 2], mute=[2])
    assert mixer.silent == set(range(2, 17))
    mixer.toggle_solo(1)
    mixer.toggle_solo(2)
    assert mixer.silent == {2}
    mixer.toggle_mute(2)
    assert not mixer.silent
    with pytest.raises(InputError, match="1 to 16"):
        mixer.toggle_mute(17)


def test_a_drum_falls_back_and_a_held_note_stays():
    mixer = Mixer(mute=[10])
    mixer.list_channels([5])
    session = playing("B0 07 7F 90 3C 7F 40 40 B9 07 7F 99 26 7F B1 07 00 91 3C 7F", mixer)
    assert [(each.number, each.activity, each.notes, each.audible) for each in mixer.channels()] == [
        (1, 1, 2, True),
        (2, 0, 1, True),
        (5, 0, 0, True),
        (10, 1, 0, False),
    ]
    session.clock.stop(2.0)
    session.clock.start()
    assert [each.activity for each in mixer.channels()] == [0.5, 0, 0, 0]


@pytest.mark.parametrize("source", [b"90 3C 64 3E 00 B1 07 00 92 3C 00 99 24\n40", smf("00 90 3C 64 00 99 24 40")])
def test_note_channels(source):
    assert note_channels(read_stream(source)) == {1, 10}


def test_muting_one_channel_leaves_the_others_alone():
    class Kept(SoundListener):
        def send(self, time, commands):
            sent.extend(commands)

    sent, sound = [], Kept()
    session = playing("90 3C 64 91 40 64", sound)
    first, second = (command for command in sent if type(command) is Start)
    sent.clear()
    sound.mute({2})
    session.take(Step(0, bytes.fromhex("91 43 64 81 43 00")), 0)
    assert sent == [Cut(second.note), Silence(second.strip)] and first.strip != second.strip
    sent.clear()
    sound.mute(())
    assert sent == [second]
