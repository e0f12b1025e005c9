"""Each limit in docs/files.md, at its edge. The limit on events has its test with the readers."""

import pytest

from receiver.errors import InputError
from receiver.files import read_stream
from receiver.instrument import Receiver
from tests.support.smf import smf, track

MIB = 2**20

# A file of a given size, the largest size that is read, and a part of the error for one more.
LIMITS = {
    "size": (lambda n: smf("", b"JUNK" + (n - 34).to_bytes(4) + bytes(n - 34), count=1), 32 * MIB, "32 MiB"),
    "run": (lambda n: b"F8" * n, 1_000_000, "1,000,000 bytes"),
    "line": (lambda n: b"FE".ljust(n), 4_000_000, "4,000,000 characters"),
    "tracks": (lambda n: smf(track("") * n, count=1), 65_535, "65,535"),
    "script's time": (lambda n: b"@%d FE" % n, 12 * 3600, "12 hours"),
    "song's time": (lambda n: smf("02 C0 00" * n, division=1), 12 * 3600, "12 hours"),
    "log's time": (lambda n: b"([254], 0.0)\n([254], %d.0)" % n, 12 * 3600, "12 hours"),
}


@pytest.mark.parametrize(("make", "limit", "cause"), LIMITS.values(), ids=LIMITS)
def test_a_file_at_the_limit_is_read_and_one_beyond_it_is_refused(make, limit, cause):
    read_stream(make(limit))
    with pytest.raises(InputError, match=cause):
        read_stream(make(limit + 1))


def test_the_longest_sysex():
    def sysex(size):
        return b"\xf0" + bytes(size - 2) + b"\xf7"

    for size, outcome in ((MIB, "ignored"), (MIB + 1, "rejected")):
        (step,) = read_stream(sysex(size)).steps
        assert Receiver().receive(step.data)[0].outcome == outcome
    with pytest.raises(InputError, match="1,048,576 bytes in a SysEx"):
        read_stream(sysex(2 * MIB))
