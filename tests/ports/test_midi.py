"""What cannot be had on this platform, with a copy of python-rtmidi's behaviour there in place of the library.

Real ports are in cli/test_listen_jack.py and alsa_guest.py.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from receiver import InputError
from receiver.ports import driver, midi
from receiver.ports.midi import MidiPorts, list_ports
from receiver.run.clock import wall_time
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support import dx7s
from tests.support.live import Collector
from tests.support.waiting import wait_for


@pytest.fixture
def system(monkeypatch):
    """Windows, until `api` is changed."""
    state = SimpleNamespace(
        api="winmm", names=["Keys", "loopMIDI Port", "loopMIDI Port 1"], known=[], first_thread=None
    )
    state.queue, state.opened, state.sent, state.refuses = [], [], [], False

    class RtMidi:
        def __init__(self, *_):
            state.first_thread = state.first_thread or threading.current_thread()

        def get_ports(self, encoding="auto"):
            if state.api == "winmm":
                state.known = [f"{name} {place}" for place, name in enumerate(state.names)]
            elif threading.current_thread() is state.first_thread:
                state.known = list(state.names)
            guess = {"winmm": "latin1", "coremidi": "macroman"}[state.api]
            return [name.encode().decode(guess if encoding == "auto" else encoding) for name in state.known]

        def open_port(self, number, _name):
            state.opened.append(state.names[number])

        def get_message(self):
            return state.queue.pop(0) if state.queue else None

        def send_message(self, data):
            if state.refuses:
                raise RuntimeError("MidiOutWinMM::sendMessage: error sending MIDI message.")
            state.sent.append(data)

        ignore_types = delete = lambda *_: None

    library = SimpleNamespace(MidiIn=RtMidi, MidiOut=RtMidi, RtMidiError=OSError)
    library.get_compiled_api = lambda: [driver.APIS[state.api]]
    monkeypatch.setattr(driver, "_library", lambda: library)
    monkeypatch.setattr(midi, "_CHECK_SECONDS", -1)
    return state


def test_windows_has_no_virtual_ports_and_the_way_round_is_named(system):
    with pytest.raises(InputError, match=r"Windows has no virtual MIDI ports.*loopMIDI.*--port"):
        MidiPorts()


def test_a_name_must_match_one_port(system):
    with pytest.raises(InputError, match=r"matches several.*loopMIDI Port, loopMIDI Port 1$"):
        MidiPorts(virtual=False, inputs=["LOOP"])


@pytest.mark.parametrize("reply_to", ["loopMIDI Port 1", "port 1", "loopMIDI Port 1 2"])
def test_the_place_that_rtmidi_appends_on_windows_does_not_choose_another_port(system, reply_to):
    MidiPorts(virtual=False, inputs=["loopmidi port"], reply_to=reply_to)
    assert system.opened == ["loopMIDI Port", "loopMIDI Port 1"]


def test_windows_ports_of_one_name_can_be_told_apart(system):
    system.names = ["USB MIDI", "USB MIDI"]
    assert list_ports()[0].inputs == ["USB MIDI", "USB MIDI #2"]


@pytest.mark.parametrize("api", ["winmm", "coremidi"])
def test_a_name_outside_ascii_is_read_as_utf_8(system, api):
    system.api, system.names = api, ["Flügel 電子"]
    assert list_ports()[0].inputs == system.names


def test_a_port_that_windows_renumbers_has_not_gone(system):
    ports = MidiPorts(virtual=False, inputs=["port 1"])
    system.names.pop(0)
    assert ports.read() == []
    system.names.pop()
    with pytest.raises(InputError, match="has gone"):
        ports.read()


def test_on_macos_an_unplugged_port_is_noticed_from_another_thread(system):
    system.api = "coremidi"
    ports = MidiPorts(virtual=False, inputs=["keys"])
    system.names.pop(0)
    with ThreadPoolExecutor() as other, pytest.raises(InputError, match="'Keys' has gone"):
        other.submit(ports.read).result()


def test_a_reply_that_fails_is_reported_once_and_the_port_stays(system):
    ports, told = MidiPorts(virtual=False, reply_to="keys"), []
    ports.tell, system.refuses = told.append, True
    ports.send(b"\xc0\1")
    ports.send(b"\xc0\2")
    system.refuses = False
    ports.send(b"\xc0\3")
    assert system.sent == [b"\xc0\3"] and len(told) == 1 and "error sending MIDI message" in told[0]


def test_messages_read_late_keep_the_drivers_gaps(system, monkeypatch):
    now = wall_time()
    monkeypatch.setattr(midi, "wall_time", lambda: now)
    ports, start = MidiPorts(virtual=False, inputs=["keys"]), now
    system.queue += [([0xF8], 0.0), ([0xF8], 0.25), ([0xF8], 0.5), ([0xF8], 9.0)]
    now += 1
    assert [arrival.time - start for arrival in ports.read()] == pytest.approx([0, 0.25, 0.75, 1])


def test_a_full_driver_queue_is_reported(system, monkeypatch):
    monkeypatch.setattr(midi, "QUEUE_SIZE", 4)
    ports, told = MidiPorts(virtual=False, inputs=["keys"]), []
    ports.tell = told.append
    system.queue += [([0xF8], 0.0)] * 3
    assert len(ports.read()) == 3
    assert "overflowed" in told[0]


def test_sysex_that_windows_passes_on_in_parts_is_one_message(system):
    bank, heard = dx7s.dump(dx7s.VMEM, dx7s.bank()), Collector()
    system.queue += [(list(bank[start : start + 1024]), 0.0) for start in range(0, len(bank), 1024)]
    with ThreadedSession(Setup("yamaha-dx7s"), [MidiPorts(virtual=False, inputs=["keys"])], [heard]):
        assert wait_for(heard.messages) == [bank.hex(" ").upper()]
