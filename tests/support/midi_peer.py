"""A program with RtMidi ports on JACK: midi_peer.py SEND_TO RECEIVE_FROM. See `Peer` in jack.py."""

import ctypes
import queue
import signal
import sys
import threading
import time
from importlib.util import find_spec


def open_ports(send_to, receive_from):
    """An input and an output, straight from the library, as a sender's author would open them."""
    if find_spec("rtmidi"):
        import rtmidi as library

        api = library.API_UNIX_JACK
    else:
        ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)  # the copy in its wheel is too old for the server
        import supriya_midi as library

        api = library.RtMidiAPI.UNIX_JACK
    reader, writer = library.MidiIn(api, "peer-ear"), library.MidiOut(api, "peer")
    reader.ignore_types(False, False, False)
    for client, wanted, own in ((reader, receive_from, "in"), (writer, send_to, "out")):
        if wanted:
            client.open_port(next(n for n, name in enumerate(client.get_ports()) if wanted in name), own)
        else:
            client.open_virtual_port(own)
    time.sleep(0.1)  # a connection takes effect in a later cycle
    return reader, writer


def main(send_to, receive_from):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    reader, writer = open_ports(send_to, receive_from)
    lines = queue.SimpleQueue()
    typed = open(0, buffering=1, closefd=False)  # noqa: SIM115
    threading.Thread(target=lambda: [lines.put(line.strip()) for line in typed], daemon=True).start()
    print("ready", file=sys.stderr, flush=True)
    sensing = False
    try:
        while True:
            while not lines.empty():
                line = lines.get()
                if line in ("sense", "quiet"):
                    sensing = line == "sense"
                else:
                    writer.send_message(bytes.fromhex(line))
            if sensing:
                writer.send_message([0xFE])
            while message := reader.get_message():
                print(bytes(message[0]).hex(" ").upper(), flush=True)
            time.sleep(0.02)
    finally:
        reader.delete()
        writer.delete()


if __name__ == "__main__":
    main(*sys.argv[1:])
