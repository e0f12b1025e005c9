"""The present state, as the page shows it: parts, controllers, sensing, the pedalboard, the song and the lesson."""

from receiver.panel.bench import Bench
from receiver.panel.course import Course
from receiver.panel.song import Song
from receiver.panel.station import Station
from receiver.panel.telling import Data

_CENTRE = 8192
_LEVELS = {"program": "Program", "volume": "Volume", "pan": "Pan", "expression": "Expr.", "modulation": "Mod"}
_SEGMENTS = ("bottom", "lower left", "upper left", "top", "upper right", "lower right", "middle")
_TIMEOUT_SHOWN_SECONDS = 3.0
_HIT_SECONDS = 0.12  # a drum hit lights its channel this long
_FREE_KEYS = (48, 84)
_FEWEST_KEYS = 24


def parts(station: Station, chosen: int, now: float) -> list[Data]:
    cells = []
    for channel in range(1, 17):
        part = station.part_on(channel)
        about = f"Channel {channel}: " + (f"part {part.name}, {len(part.notes)} sounding" if part else "no part")
        pedals = [name for name in ("hold", "sostenuto") if part and part.values[name]]
        notes = (len(part.notes) if part else 0) + (now < station.journal.hit_at.get(channel, -1) + _HIT_SECONDS)
        cells.append({"about": about, "off": not part, "notes": notes, "pedals": pedals, "chosen": channel == chosen})
    return cells


def controllers(station: Station, channel: int) -> Data:
    part = station.part_on(channel)
    if part is None:
        return {"positions": {}, "values": [{"name": f"No part receives channel {channel}", "value": ""}]}
    values, before = part.values, station.at_power_on[part.index]
    shown = [(title, f"{values[name]}", name) for name, title in _LEVELS.items()]
    shown += [("Bend", f"{values['bend'] - _CENTRE}", "bend"), ("Range", f"±{values['bend_range']}", "bend_range")]
    shown += [("", "Mono" if values["mono"] else "Poly", "mono")]
    entries = [{"name": title, "value": text, "moved": values[name] != before[name]} for title, text, name in shown]
    kind, *number = part.selected or ("rpn",)
    selection = " ".join(f"{half:02X}" for half in number) or "none"
    entries.insert(-1, {"name": kind.upper(), "value": selection, "moved": bool(number)})
    positions = {name: values[name] for name in ("hold", "sostenuto", "soft", "modulation")}
    return {"positions": positions | {"bend": values["bend"] - _CENTRE}, "values": entries}


def sensing(bench: Bench) -> Data:
    receiver, now, fired = bench.main.receiver, bench.clock.now, bench.main.journal.timed_out_at
    deadline, rule = receiver.sensing_deadline, receiver.chart.sensing
    expired = deadline is None and fired is not None and now - fired < _TIMEOUT_SHOWN_SECONDS
    left, text = 0.0, "Timed out" if expired else "Sensing: not watching"
    if deadline is not None and rule:
        seconds = min(max(deadline - now, 0), rule.timeout)
        left, text = round(seconds / rule.timeout, 2), f"Timeout in {round(seconds * 1000, -1):.0f} ms"
    sending = bench.next_sensing is not None
    return {"sending": sending, "plugged": receiver.plugged, "left": left, "text": text, "expired": expired}


def board(station: Station) -> Data | None:
    if not (state := station.board):
        return None
    values, mode = state
    lit = [name.removeprefix("lamp_") for name, value in values.items() if name.startswith("lamp_") and value]
    digits = [
        [segment for bit, segment in enumerate(_SEGMENTS) if values.get(name, 0) >> bit & 1]
        for name in ("digit_left", "digit_right")
    ]
    return {"lit": lit, "digits": digits, "mode": f"{mode.capitalize()} mode"}


def key_range(bench: Bench, wanted: tuple[int, int] | None) -> tuple[int, int]:
    """Whole octaves that hold the file's keys and all that has been played."""
    low, high = wanted or _FREE_KEYS
    low = min(low, *(station.journal.low for station in bench.stations)) // 12 * 12
    high = -(-max(high, *(station.journal.high for station in bench.stations)) // 12) * 12
    high = max(high, low + 12)
    if wanted and len(bench.stations) == 1:
        low = max(min(low, high - _FEWEST_KEYS), 0)
    return low, min(high, 127)


def song(open_song: Song) -> Data:
    player = open_song.player
    times = {"position": round(player.position, 1), "duration": player.stream.duration}
    return {"name": player.name, "caption": open_song.caption[:300], "playing": player.playing, **times}


def lesson(course: Course) -> Data:
    """The answer does not leave the server until it is revealed."""
    scene, revealed = course.scene, course.revealed
    waiting = bool(scene.question) and not revealed
    return {
        "title": course.lesson.title,
        "step": f"{course.index + 1} of {len(course.lesson.scenes)}",
        "state": course.state,
        "text": f"{scene.caption} {scene.question}".strip(),
        "choices": scene.choices,
        "chosen": course.prediction,
        "revealed": revealed,
        "right": sorted(scene.right) if revealed else [],
        "answer": scene.answer if revealed else "",
        "next": "Reveal" if waiting else "Finish" if course.is_last else "Next",
        "first": course.index == 0 and course.state == "asking",
    }
