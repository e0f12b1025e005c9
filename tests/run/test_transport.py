import pytest

from receiver.files import parse_script
from receiver.run.clock import Clock
from receiver.run.session import Session
from receiver.run.setup import Setup
from receiver.run.transport import Transport

SONG = "@0 C0 13 90 3C 64\n@1 B0 40 7F\n@2 80 3C 40\n@3 90 3E 64\n@5"


class Deck:
    """A session and its transport, on a wall clock that the test moves."""

    def __init__(self, script=SONG):
        self.wall = 50.0
        self.session = Session([Setup()], clock=Clock(lambda: self.wall))
        self.transport = Transport(self.session, parse_script(script, "song"))
        self.transport.seek(0)

    def wait(self, seconds):
        self.session.tick()
        self.wall += seconds
        self.session.catch_up()
        return {note.key: note.held_by for note in self.session.receiver.sounding}


def test_a_seek_finds_the_state_that_playing_reaches():
    played, sought = Deck(), Deck()
    played.transport.play()
    sought.transport.seek(3.5)
    assert played.wait(3.5) == sought.wait(0) == {60: ("hold",), 62: ("key",)}


def test_a_pause_stops_the_sensing_watch_too():
    deck = Deck("@0 FE 90 3C 64\n@5")
    deck.transport.play()
    deck.wait(0.3)
    deck.transport.pause()
    assert deck.wait(60) == {60: ("key",)} and deck.transport.position == pytest.approx(0.3)
    deck.transport.play()
    assert deck.wait(0.2) == {}


def test_it_plays_on_after_a_seek_to_another_device():
    deck = Deck()
    deck.transport.play()
    deck.wait(1.5)
    deck.transport.seek(1.5, setups=[Setup("roland-fp30")])
    assert deck.wait(1) == {60: ("hold",)}
    assert (deck.session.receiver.chart.name, deck.transport.position) == ("roland-fp30", 2.5)


def test_it_ends_once_and_then_plays_from_the_start():
    deck = Deck()
    deck.transport.play()
    deck.wait(9)
    assert (deck.transport.ended, deck.transport.playing, deck.transport.position) == (True, False, 5)
    deck.transport.play()
    assert deck.wait(0.5) == {60: ("key",)}
