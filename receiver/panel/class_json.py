"""A shared panel's class, as the page shows it: how to join, who follows, and the votes."""

from collections import Counter
from functools import cache

import segno

from receiver.panel.classroom import Classroom
from receiver.panel.history_json import Data


@cache
def invitation(address: str) -> Data:
    """The address to join at, and its QR code as rows of "0" and "1" with no margin."""
    rows = segno.make_qr(address, error="m").matrix
    return {"address": address.removeprefix("http://"), "qr": ["".join(map(str, row)) for row in rows]}


def state(classroom: Classroom) -> Data:
    return {"students": classroom.present, "following": classroom.following}


def votes(classroom: Classroom) -> Data | None:
    """How many have voted. The split does not leave the server until the teacher has revealed the answer."""
    cast, run = classroom.votes, classroom.teacher.lesson
    if cast is None or run is None:
        return None
    voters = sum(student.present or id in cast for id, student in classroom.students.items())
    counts = Counter(cast.values())
    split = [counts[index] for index in range(len(run.scene.choices))] if run.revealed else None
    return {"voted": len(cast), "of": voters, "split": split}
