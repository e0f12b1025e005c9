import random

import pytest

from receiver.events import Notice
from receiver.files import parse_stream
from receiver.run.playback import load
from tests.support.dx7s import (
    ACED,
    AMEM,
    INIT_VOICE,
    UNPROTECT,
    VCED,
    VMEM,
    bank,
    change,
    contents,
    dump,
    dx7s,
    edited,
    reply,
    request,
    take,
)

chance = random.Random(7)


def noise(size, low=0, high=127):
    return bytes(chance.randint(low, high) for _ in range(size))


SETUP = bytes([3, 0, 16, 5, 0, 20, 9, 5, 31, 2, 2, 0, 1, 1, 0, 1, 15, 4, 5, 0, 70]) + noise(64)
# The kind, its blocks, the length of the message, and the memory protect bit that refuses it.
FORMATS = [
    (VCED, [noise(145, 0, 1) + b"ROUND TRIP"], 163, 0),
    (ACED, [noise(49, 0, 1)], 57, 0),
    (AMEM, [noise(1120)], 1128, 1),
    (VMEM, [noise(4096)], 4104, 1),
    (b"8973PE", [noise(31, 0, 1) + noise(20)], 69, 0),
    (b"8973PM", [noise(1632)], 1650, 1),
    (b"8973S ", [SETUP], 103, 0),
    (b"MCRYE ", [noise(256)], 274, 0),
    (b"MCRYM\0", [noise(256)], 274, 1),
    (b"MCRYM\1", [noise(256)], 274, 1),
    (b"MCRYC ", [noise(256) for _ in range(63)], 16952, 2),
    (b"FKSYE ", [noise(492, 0x30, 0x3F)], 510, 0),
    (b"FKSYC ", [noise(492, 0x30, 0x3F) for _ in range(32)], 16165, 2),
]
each_format = pytest.mark.parametrize(("kind", "blocks", "length", "bit"), FORMATS, ids=[str(f[0]) for f in FORMATS])


def everything(receiver):
    return [reply(receiver, kind) for kind, *_ in FORMATS]


def load_bytes(receiver, data):
    return load(receiver, parse_stream(data, "test.syx"))


@each_format
def test_a_dump_comes_back_byte_for_byte(kind, blocks, length, bit):
    receiver, message = dx7s(), dump(kind, *blocks)
    assert len(reply(receiver, kind)) == len(message) == length
    received, rules = take(receiver, UNPROTECT, message)
    assert (received.outcome, rules) == ("applied", [])
    assert reply(receiver, kind, device=0) == message


@each_format
@pytest.mark.parametrize("protect", [1, 2, 3])
def test_memory_protect(kind, blocks, length, bit, protect):
    receiver = dx7s()
    before = reply(receiver, kind)
    received, rules = take(receiver, *[change(0x19, 83, protect)] * (protect < 3), dump(kind, *blocks))
    refused = bool(bit & protect)
    assert (received.outcome, rules) == (("ignored", ["memory-protected"]) if refused else ("applied", []))
    assert (reply(receiver, kind) == before) == refused


def test_the_notice_says_how_to_lift_memory_protect():
    events = dx7s(device_id=2).receive(dump(VMEM, bank(), device=2))
    (notice,) = (event for event in events if isinstance(event, Notice))
    assert "F0 43 12 19 53 00 F7" in notice.fix


@each_format
@pytest.mark.parametrize("fault", ["checksum", "count", "short", "long"])
def test_a_bad_dump_changes_nothing(kind, blocks, length, bit, fault):
    good = dump(kind, *blocks)
    bad = {
        "checksum": edited(good, {length - 2: good[-2] ^ 1}),
        "count": edited(good, {5: good[5] ^ 1}),
        "short": good[:-3] + good[-2:],
        "long": good[:-1] + b"\0\xf7",
    }[fault]
    receiver = dx7s(memory_protect="off")
    before = everything(receiver)
    received, rules = take(receiver, bad)
    assert (received.outcome, rules) == ("rejected", ["bad-checksum" if fault == "checksum" else "bad-sysex"])
    assert everything(receiver) == before


def test_a_wrong_checksum_has_a_way_on():
    good = dump(VMEM, bank())
    bad = edited(good, {4102: good[-2] ^ 1})
    assert "--set dump_checks=off" in take(dx7s(), bad)[0].why
    receiver = dx7s(dump_checks="off", memory_protect="off")
    assert take(receiver, bad)[1] == ["bad-checksum"]
    assert reply(receiver, VMEM) == good


def test_faults_inside_a_named_dump():
    receiver = dx7s(memory_protect="off")
    assert "holds the byte 41H" in take(receiver, dump(b"FKSYE ", b"A" * 492))[0].why
    tunings = dump(b"MCRYC ", *[bytes(256)] * 64)
    assert "another name in block 2" in take(receiver, edited(tunings, {4 + 269 + 2: 0}))[0].why
    assert take(receiver, tunings)[0].outcome == "applied"
    assert reply(receiver, b"MCRYC ") == dump(b"MCRYC ", *[bytes(256)] * 63)


def test_values_out_of_range_are_clamped_in_an_edit_buffer():
    receiver = dx7s()
    assert take(receiver, dump(VCED, edited(INIT_VOICE, {0: 127})))[1] == ["value-out-of-range"]
    assert contents(receiver, VCED) == INIT_VOICE


def test_device_number_and_exclusive():
    receiver = dx7s(device_id=5)
    for message in (request(VCED), dump(VCED, INIT_VOICE), change(0, 0, 1)):
        assert take(receiver, message)[1] == ["wrong-device-id"]
    assert reply(receiver, VCED, device=5) == dump(VCED, INIT_VOICE, device=5)
    take(receiver, change(0x19, 79, 0, device=5))
    for message in (request(VCED, 5), change(0x19, 79, 1, device=5), change(0x1B, 46, 0)):
        assert take(receiver, message)[0].why.startswith("Exclusive is off")


def test_banks_go_to_the_receive_block_and_come_from_the_transmit_block():
    receiver = dx7s(memory_protect="off")
    first = reply(receiver, VMEM)
    take(receiver, change(0x19, 77, 1), dump(VMEM, bank()))
    assert reply(receiver, VMEM) == first
    take(receiver, change(0x19, 76, 1))
    assert contents(receiver, VMEM) == bank()
    assert take(receiver, "C0 22")[0].why == "Voice 35, TONE 3"


@pytest.mark.parametrize("directly", [True, False])
def test_additional_data_counts_only_directly_before_its_voices(directly):
    between = [] if directly else [change(0x04, 64, 64)]
    receiver = dx7s(memory_protect="off")
    voices, additional = edited(bank(), {13: 2}), edited(bytes(1120), {1: 5, 5: 12 << 2})  # OP6 AMS; bend range
    take(receiver, dump(AMEM, additional), *between, dump(VMEM, voices), "C0 00")
    assert (contents(receiver, ACED)[6], receiver.parts[0].values["bend_range"]) == ((5, 12) if directly else (2, 2))
    take(receiver, dump(ACED, edited(bytes(49), {6: 6, 16: 7})), *between, dump(VCED, edited(INIT_VOICE, {14: 3})))
    assert (contents(receiver, ACED)[6], receiver.parts[0].values["bend_range"]) == ((6, 7) if directly else (3, 2))


def test_a_new_bank_replaces_the_selected_voice_unless_it_was_edited():
    receiver = dx7s(memory_protect="off")
    take(receiver, dump(VMEM, bank()))
    assert contents(receiver, VCED).endswith(b"TONE 1    ")
    take(receiver, change(0, 16, 50), dump(VMEM, bank("NEXT")))
    assert contents(receiver, VCED).endswith(b"TONE 1    ")


def test_a_set_up_file_loads_from_any_device_number_and_leaves_protect_on():
    receiver = dx7s()
    load_bytes(receiver, dump(VMEM, bank(), device=9))
    assert contents(receiver, VMEM) == bank()
    assert take(receiver, dump(VMEM, bank("NEXT")))[1] == ["memory-protected"]


def test_every_voice_of_every_dump_in_a_file_is_auditioned():
    receiver = dx7s()
    load_bytes(receiver, dump(VMEM, bank()) + dump(VMEM, bank("NEXT")) + dump(VCED, INIT_VOICE))
    sounds = receiver.firmware.auditions()
    assert [sounds[index][0] for index in (0, 31, 32, 64)] == [" 1 TONE 1", "32 TONE 32", " 1 NEXT 1", "INIT VOICE"]
    take(receiver, sounds[1][1])
    assert contents(receiver, VCED).endswith(b"TONE 2    ")


def test_the_memory_file_restores_all_that_is_stored():
    receiver, fresh = dx7s(memory_protect="off"), dx7s()
    stored = [(kind, blocks) for kind, blocks, _, bit in FORMATS if bit]
    take(receiver, *(dump(kind, *blocks) for kind, blocks in stored), dump(b"8973S ", SETUP), dump(VMEM, bank()))
    load_bytes(fresh, b"".join(receiver.memory()))
    assert fresh.memory() == receiver.memory()
    assert (contents(fresh, b"8973S "), contents(fresh, VMEM)) == (SETUP, bank())
    take(fresh, change(0x19, 76, 0))
    assert [reply(fresh, kind) for kind, _ in stored] == [dump(kind, *blocks) for kind, blocks in stored]
    assert fresh.system["memory_protect"] == 3


def test_settings_win_over_the_memory_file_which_never_locks_sysex_out():
    receiver, fresh = dx7s(channel=3, omni="off", exclusive="off", device_id=4), dx7s(channel=1, device_id=6)
    load_bytes(fresh, b"".join(receiver.memory()))
    assert (fresh.parts[0].channel, fresh.parts[0].values["omni"]) == (1, 0)
    assert reply(fresh, VCED, device=6)
