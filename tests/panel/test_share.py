"""`panel --share`, the real command on loopback: who is let in, and the limits."""

import json
import os
import socket
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from receiver.panel.address import listen
from receiver.panel.limits import MOST_STUDENTS
from tests.support.browser import running_panel, shared_panel
from tests.support.panel_client import open_socket, own, request, section
from tests.support.waiting import PATIENCE, start_synthrx, wait_for

STRIKE = json.dumps({"do": "strike", "key": 69, "velocity": 90})


@pytest.fixture(scope="module")
def panel():
    with shared_panel("--no-audio", "--tcp", 0) as panel:
        yield panel
    assert "Traceback" not in panel.err


def join(panel, id, code=None, **options):
    return open_socket(panel.shared, f"/student?code={code or panel.code}&id=student_{id}", **options)


def refusal(page):
    """The close code and reason that end a connection."""
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            page.recv(PATIENCE)
    return closed.value.rcvd.code, closed.value.rcvd.reason


def test_a_wrong_code_is_refused(panel):
    for code in (panel.code, panel.code.upper().replace("-", "")):
        assert request(panel.shared, f"/{code}")[0] == 200
    for code in (panel.code[:-1], panel.code[:-1] + "0", "%C3%A9", panel.secret):
        assert request(panel.shared, f"/{code}")[0] == 403
        with join(panel, "wrong", code) as page:
            assert refusal(page) == (
                1008,
                "That code is not right. It is at the end of the address on the teacher's screen.",
            )


def test_the_teachers_routes_take_the_secret_and_not_the_code(panel):
    for query in ("", f"?secret={panel.code}", f"?code={panel.code}&id=student_a"):
        assert request(panel, f"/file{query}", b"90 3C 64", Origin=own(panel))[0] == 403
        with open_socket(panel, f"/socket{query}") as page:
            assert refusal(page)[0] == 1008
    assert request(panel, f"/file?secret={panel.secret}", b"90 3C 64", Origin=own(panel))[0] == 204


def test_the_secret_is_of_no_use_at_the_students_address(panel):
    for host in (f"127.0.0.1:{panel.shared.port}", f"127.0.0.1:{panel.port}"):
        status, text = request(panel.shared, f"/file?secret={panel.secret}", b"90", Host=host, Origin=f"http://{host}")
        assert (status, text) == (403, "Only the teacher's page can open a file")
    with open_socket(panel.shared, f"/socket?secret={panel.secret}") as page:
        assert refusal(page)[0] == 1008


def test_a_connection_sends_each_frame_at_once():
    with listen(0) as listener, socket.create_connection(listener.getsockname()), listener.accept()[0] as connection:
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_no_page_is_sent_the_secret_and_no_student_the_midi_ports(panel):
    with open_socket(panel, f"/socket?secret={panel.secret}") as teacher, join(panel, "a") as student:
        frames = [page.recv(PATIENCE) for page in (teacher, student)]
    assert not any(panel.secret in frame for frame in frames)
    assert ["MIDI in" in json.loads(frame)["hint"] for frame in frames] == [True, False]


def test_the_secret_goes_to_the_browser_and_not_to_the_terminal(tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o755)
    options = ("--share", "--host", "127.0.0.1", "--http", 0, "--no-audio", "--no-midi")
    with start_synthrx("panel", *options, env=os.environ | {"BROWSER": str(browser)}) as panel:
        secret = wait_for(lambda: opened.exists() and opened.read_text().strip().partition("#secret=")[2])
    assert "Students join at" in panel.out
    assert secret not in panel.out + panel.err


def test_host_and_origin_are_still_checked(panel):
    assert request(panel.shared, f"/{panel.code}", Host=f"other.example:{panel.shared.port}")[0] == 403
    assert request(panel, f"/file?secret={panel.secret}", b"90 3C 64", Origin=own(panel.shared))[0] == 403
    assert request(panel, f"/file?secret={panel.secret}", b"90 3C 64", Origin="http://other.example")[0] == 403


def test_without_share_there_is_no_way_in_for_students():
    with running_panel("--no-audio", "--no-midi") as panel:
        assert request(panel, "/abcd-efgh")[0] == 404
        with pytest.raises(InvalidStatus, match="403"):
            open_socket(panel, "/student?code=&id=student_a")
    assert "Traceback" not in panel.err


def test_a_long_message_is_refused_and_the_student_goes_on(panel):
    with join(panel, "long") as page:
        page.send(json.dumps({"do": "hex", "text": "F8 " * 100}))
        assert "256 characters" in section(page, "remark")["text"]
        page.send(STRIKE)
        assert section(page, "story")["title"] == "A4, ch. 1"


def test_a_student_who_sends_too_fast_or_never_reads_holds_up_no_one(panel):
    with join(panel, "deaf", close_timeout=0) as deaf, join(panel, "fast") as fast, join(panel, "calm") as calm:
        deaf.send(STRIKE)
        with suppress(ConnectionClosed):
            for _ in range(1000):
                fast.send('{"do": "seen"}'.ljust(250))  # it counts as six, and is too light to be slowed down first
        assert refusal(fast) == (1013, "Too many messages: the limit is 200 a second. Wait a moment.")
        calm.send(STRIKE)
        assert section(calm, "story")["title"] == "A4, ch. 1"


def test_a_second_tab_of_one_student_takes_over(panel):
    with join(panel, "twice") as first:
        section(first, "rig")
        with join(panel, "twice") as second:
            assert "another tab" in refusal(first)[1]
            second.send(STRIKE)
            assert section(second, "story")["title"] == "A4, ch. 1"


def test_a_full_class_says_so():
    with shared_panel("--no-audio", "--no-midi") as panel, ExitStack() as stack:
        for number in range(MOST_STUDENTS):
            stack.enter_context(join(panel, number)).recv(PATIENCE)
        with join(panel, "late") as late:
            assert refusal(late) == (1013, "The class is full, with 60 students")
