"""A teacher and students, with no server and no browser."""

import pytest
from starlette.responses import Response

from receiver.errors import InputError
from receiver.panel.address import likeliest_first
from receiver.panel.guard import Guard
from receiver.panel.limits import COMMANDS_A_SECOND, MOST_STUDENTS, RateLimit, pause_after
from tests.support.panel import Page, Room

LESSON = "All Notes Off against All Sound Off"
CHORD = (60, 64, 67)


@pytest.fixture
def teacher():
    return Page(Room(shared=True))


@pytest.fixture
def students(teacher):
    """They have reached the first question."""
    students = [Page(teacher.room, name) for name in "abc"]
    teacher.open_lesson(LESSON)
    teacher.go_to_step(2)
    return students


def test_votes_are_counted_at_once_and_split_only_after_reveal(teacher, students):
    for student, choice in zip(students, (0, 2), strict=False):
        student.do("predict", index=1)
        student.do("predict", index=choice)
    assert teacher["votes"] == students[2]["votes"] == {"voted": 2, "of": 3, "split": None}
    assert [(each["lesson"]["chosen"], each["lesson"]["answer"]) for each in students] == [(0, ""), (2, ""), (None, "")]
    teacher.reveal()
    students[2].do("predict", index=2)  # too late
    teacher.do("again")
    assert teacher["votes"] == students[2]["votes"] == {"voted": 2, "of": 3, "split": [1, 0, 1]}
    assert [(each["lesson"]["right"], each.held()) for each in students] == [([2], dict.fromkeys(CHORD, "hold"))] * 3
    teacher.do("next")
    assert (teacher["votes"]["voted"], students[0]["lesson"]["chosen"]) == (0, None)


def test_a_student_who_returns_has_the_same_vote_and_a_late_one_catches_up(teacher, students):
    students[0].do("predict", index=1)
    students[0].student.present = False
    assert teacher["votes"] == {"voted": 1, "of": 3, "split": None}
    teacher.reveal()
    returned, late = Page(teacher.room, "a"), Page(teacher.room, "late")
    assert (returned["lesson"]["chosen"], late["lesson"]["chosen"]) == (1, None)
    assert returned.held() == late.held() == dict.fromkeys(CHORD, "hold")


def test_what_one_student_plays_reaches_no_one_else_and_is_undone_by_the_next_step(teacher, students):
    students[0].do("hex", text="B0 78 00 B0 40 00")
    assert [sorted(page.held()) for page in (*students, teacher)] == [[], *[list(CHORD)] * 3]
    teacher.reveal()
    assert students[0].held() == dict.fromkeys(CHORD, "hold")


@pytest.mark.parametrize("action", ["next", "back", "close", "restart", "device", "lesson", "class"])
def test_a_student_who_follows_cannot_lead(teacher, students, action):
    with pytest.raises(InputError, match="teacher"):
        students[0].do(action, id="roland-fp30", index=0, following=False)
    assert students[0]["lesson"]["step"] == teacher["lesson"]["step"] == "2 of 5"
    assert students[0]["class"]["following"]


def test_students_explore_apart_and_are_then_called_back(teacher, students):
    students[0].do("predict", index=1)
    teacher.do("class", following=False)
    students[0].open_lesson("Bytes and hex")
    students[1].reveal()
    assert [page["lesson"]["title"] for page in students] == ["Bytes and hex", LESSON, LESSON]
    assert [page["lesson"]["revealed"] for page in (teacher, *students[1:])] == [False, True, False]
    assert teacher["votes"] is None
    teacher.do("class", following=True)
    assert {(page["lesson"]["title"], page["lesson"]["state"]) for page in students} == {(LESSON, "asking")}
    assert (teacher["votes"]["voted"], students[0]["lesson"]["chosen"]) == (1, 1)


def test_students_follow_the_device_but_not_a_song(teacher, students):
    teacher.do("device", id="yamaha-dx7s")
    assert (students[0]["rig"]["id"], students[0]["lesson"]["step"]) == ("yamaha-dx7s", "2 of 5")
    teacher.room.open("@0 90 3C 64\n@5", "private.hex")
    assert [students[0][name] for name in ("lesson", "song")] == [None, None]
    assert (students[0]["rig"]["id"], students[0].held(), teacher.held()) == ("yamaha-dx7s", {}, {60: "key"})


def test_a_full_class_takes_a_new_student_only_in_the_place_of_one_who_left(teacher):
    classroom = teacher.room.classroom
    students = [classroom.join(str(number)) for number in range(MOST_STUDENTS)]
    with pytest.raises(InputError, match="full, with 60 students"):
        classroom.join("one more")
    assert classroom.join("7") is students[7]
    students[7].present = False
    classroom.join("one more")
    assert (len(classroom.students), "7" in classroom.students) == (MOST_STUDENTS, False)


@pytest.mark.parametrize(("each_second", "length", "exceeded"), [(190, 40, False), (250, 40, True), (50, 250, True)])
def test_the_rate_limit(each_second, length, exceeded):
    now = 0.0
    limit, found = RateLimit(lambda: now), []
    for _ in range(10 * each_second):
        now += 1 / each_second
        found.append(not limit.allow(length))
    assert (COMMANDS_A_SECOND, any(found)) == (200, exceeded)


def test_heavy_commands_get_a_tenth_of_the_time_and_notes_never_wait():
    assert (0.03 / (0.03 + pause_after(0.03)), pause_after(0.0003)) == (pytest.approx(0.1), 0)


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("192.168.1.20:8440", "http://192.168.1.20:8440", 204),
        ("localhost:8440", "http://localhost:8440", 204),
        ("192.168.1.21:8440", "http://192.168.1.21:8440", 403),
        ("192.168.1.20:8440", "http://127.0.0.1:8440", 403),
    ],
)
def test_the_shared_address_is_one_more_host_with_its_own_origin(host, origin, status):
    """The guard is called as a function, so nothing listens at these addresses."""
    sent = []

    async def send(message):
        sent.append(message)

    guard = Guard(Response(status_code=204), [("127.0.0.1", 8440), ("192.168.1.20", 8440)])
    headers = [(b"host", host.encode()), (b"origin", origin.encode())]
    scope = {"type": "http", "method": "POST", "server": ("192.168.1.20", 8440), "headers": headers}
    with pytest.raises(StopIteration):  # it never waits, so it needs no event loop
        guard(scope, None, send).send(None)
    assert sent[0]["status"] == status


def test_the_address_of_a_real_network_comes_before_virtual_and_unassigned_ones():
    interfaces = [("lo", "127.0.0.1"), ("docker0", "172.17.0.1"), ("eth0", "169.254.3.4"), ("wlan0", "192.168.1.20")]
    interfaces += [("Hyper-V Virtual Ethernet Adapter", "172.20.0.1"), ("utun3", "10.8.0.2")]
    assert likeliest_first(interfaces) == ["192.168.1.20", "169.254.3.4", "172.17.0.1", "172.20.0.1", "10.8.0.2"]
