"""What cannot be had on this platform, with RtMidi's client replaced. Real ports are in cli/test_listen_jack.py."""

import pytest

from receiver import InputError
from receiver.ports import midi
from receiver.ports.midi import MidiPorts
from receiver.run.clock import wall_time


@pytest.fixture
def windows(monkeypatch):
    class Client:
        names, queue = ["Keys 0", "loopMIDI Port 1", "loopMIDI Port 2 2"], []

        def __init__(self, api, name, *, is_input):
            pass

        def ports(self):
            return list(self.names)

        def poll(self):
            return self.queue.pop(0) if self.queue else None

        connect = close = lambda *_: None

    monkeypatch.setattr(midi, "Client", Client)
    monkeypatch.setattr(midi, "built_apis", lambda: ["winmm"])
    monkeypatch.setattr(midi, "_CHECK_SECONDS", -1)
    return Client


def test_windows_has_no_virtual_ports_and_the_way_round_is_named(windows):
    with pytest.raises(InputError, match=r"Windows has no virtual MIDI ports.*loopMIDI.*--port"):
        MidiPorts()


def test_a_name_must_match_one_port(windows):
    with pytest.raises(InputError, match=r"matches several.*loopMIDI Port 1, loopMIDI Port 2 2"):
        MidiPorts(virtual=False, inputs=["LOOP"])


def test_a_port_that_windows_renumbers_has_not_gone(windows):
    ports = MidiPorts(virtual=False, inputs=["port 2"])
    windows.names[:] = ["loopMIDI Port 0", "loopMIDI Port 2 1"]
    assert ports.read() == []
    windows.names.pop()
    with pytest.raises(InputError, match="has gone"):
        ports.read()


def test_messages_read_late_keep_the_drivers_gaps(windows, monkeypatch):
    now = wall_time()
    monkeypatch.setattr(midi, "wall_time", lambda: now)
    ports, start = MidiPorts(virtual=False, inputs=["keys"]), now
    windows.queue += [([0xF8], 0.0), ([0xF8], 0.25), ([0xF8], 0.5), ([0xF8], 9.0)]
    now += 1
    assert [arrival.time - start for arrival in ports.read()] == pytest.approx([0, 0.25, 0.75, 1])


def test_a_full_driver_queue_is_reported(windows, monkeypatch):
    monkeypatch.setattr(midi, "QUEUE_SIZE", 4)
    ports, told = MidiPorts(virtual=False, inputs=["keys"]), []
    ports.tell = told.append
    windows.queue += [([0xF8], 0.0)] * 3
    assert len(ports.read()) == 3
    assert "overflowed" in told[0]
