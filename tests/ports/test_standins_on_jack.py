"""The python-rtmidi stand-in against the real library, which reaches the instrument through a real JACK server."""

import shlex

from tests.support.cli import synthrx
from tests.support.jack import jack  # noqa: F401
from tests.support.senders import WAIT_FOR_JACK, check_run, needs_senders, write_sender

# ruff: noqa: F811
pytestmark = needs_senders

CALLS = r"""
import inspect, os, queue, re, sys, time, warnings
import rtmidi
from rtmidi import midiconstants, midiutil

def show(call):
    try:
        with warnings.catch_warnings(record=True) as warned:
            result = call()
        print("returned", "a port" if isinstance(result, (rtmidi.MidiIn, rtmidi.MidiOut)) else result, len(warned))
    except Exception as error:
        text = re.sub(r"<.*> ", "", str(error))
        print("raised", [kind.__name__ for kind in type(error).__mro__], getattr(error, "type", None), text)

def names(thing):
    return [name for name in dir(thing) if not name.startswith("_") and name != "set_buffer_size"]  # new in 1.6

print("stand-in" if "standins" in rtmidi.__file__ else "real", file=sys.stderr)
print({name: getattr(midiconstants, name) for name in names(midiconstants) if name.isupper()})
print({name: getattr(rtmidi, name) for name in names(rtmidi) if name.isupper()}, names(rtmidi), rtmidi.__version__)
print(names(rtmidi.MidiIn), names(rtmidi.MidiOut), list(inspect.signature(midiutil.open_midiport).parameters))
print([(rtmidi.get_api_name(api), rtmidi.get_api_display_name(api)) for api in range(8)], rtmidi.get_compiled_api())
show(lambda: (rtmidi.get_compiled_api_by_name("jack"), rtmidi.get_compiled_api_by_name("core")))

out = rtmidi.MidiOut(rtapi=rtmidi.API_UNIX_JACK, name="test")
ear, _ = midiutil.open_midiinput(os.environ["SYNTHRX_REPLY_PORT"], rtmidi.API_UNIX_JACK, interactive=False)
number = out.get_ports().index(os.environ["SYNTHRX_PORT"])
show(lambda: (out.get_current_api(), out.is_port_open(), out.get_port_name(number, None), ear.get_message()))
show(lambda: midiutil.open_midioutput("kazoo", rtmidi.API_UNIX_JACK, interactive=False))
for call in (lambda: out.set_port_name("a"), lambda: out.open_port(-1), lambda: out.open_port("0"),
             lambda: out.open_port(number, 5), lambda: out.open_port(number), lambda: out.open_virtual_port(),
             lambda: out.set_client_name("a")):
    show(call)
exec(sys.argv[1])
for message in ([], [0x90, 60, 100, 0], [256], [-1], "abc", 5, [0x90, 60.0, 100], b"\x80\x3c\0", iter([0xC0, 5]),
                [0xF8], (0xB0, 7), [0xB0, 7, 99]):
    show(lambda: out.send_message(message))

request, replies = [0xF0, 0x7E, 0x7F, 0x06, 0x01, 0xF7], queue.Queue()
ear.ignore_types(sysex=False)
out.send_message(request)
print(next(filter(None, iter(lambda: time.sleep(0.01) or ear.get_message(), 0))))
ear.set_callback(lambda event, data: replies.put((event[0], event[1] > 0, data)), "mine")
out.send_message(request)
print(replies.get())
show(ear.get_message)
with out:
    out.send_message([0x90, 64, 100])
    time.sleep(0.1)
show(lambda: (out.is_port_open(), out.is_deleted, out.delete(), out.is_deleted, ear.close_port()))
sys.stdout.flush()
os._exit(0)  # the real library frees a deleted port a second time at exit
"""


def test_the_same_calls_give_the_same_results_and_the_same_trace(jack, tmp_path):
    def run(when_open, *options):
        command = f"{write_sender(tmp_path, 'calls.py', CALLS)} {shlex.quote(when_open)} >printed"
        options = ("-d", "roland-fp30", "--api", "jack", "--no-audio", *options)
        result = synthrx("listen", "--run", command, *options, env=jack.env, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        rows = [row.split()[1:] for row in result.stdout.splitlines()[1:]]  # without their times
        return result.stderr.splitlines(), (tmp_path / "printed").read_text().splitlines(), rows

    (real_log, *real), (stand_in_log, *stand_in) = run(WAIT_FOR_JACK, "--no-stand-ins"), run("")
    assert "real" in real_log and "stand-in" in stand_in_log
    assert stand_in[0] == real[0]
    assert stand_in[1] == real[1] and sum("applied" in row for row in real[1]) >= 7


def test_without_stand_ins_mido_opens_our_port_by_default(jack, tmp_path):
    code = f"import mido\nout = mido.open_output()\n{WAIT_FOR_JACK}out.send(mido.Message('note_on'))\nout.close()"
    env = jack.env | {"MIDO_BACKEND": "mido.backends.rtmidi/UNIX_JACK"}
    with jack.peer():
        result = check_run(
            write_sender(tmp_path, "a.py", code), "--no-stand-ins", "--api", "jack", env=env, cwd=tmp_path
        )
    assert (result.status, result.rules) == (1, ["stuck-note"])
