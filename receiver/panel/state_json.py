"""The present state, as the page shows it: parts, controls, sensing, the pedalboard, the song and the lesson."""

from pathlib import PurePath

from receiver.chart.model import Chart
from receiver.panel.catalog import Catalog
from receiver.panel.device_group import DeviceGroup
from receiver.panel.event_history import PEDALS
from receiver.panel.history_json import Data
from receiver.panel.lesson_run import LessonRun
from receiver.panel.monitored_device import MonitoredDevice
from receiver.run.mixer import CHANNELS, Mixer
from receiver.run.transport import Transport
from receiver.wire.names import BEND_CENTRE

MODE_MESSAGES = {120: 0, 121: 0, 122: 0, 123: 0, 124: 0, 125: 0, 126: 1, 127: 0}  # with the value that is sent
_LEVELS = {"program": "Program", "volume": "Volume", "pan": "Pan", "expression": "Expr.", "modulation": "Mod"}
_SEGMENTS = ("bottom", "lower left", "upper left", "top", "upper right", "lower right", "middle")
_TIMEOUT_SHOWN_SECONDS = 3.0
_HIT_SECONDS = 0.12  # a drum hit lights its channel this long
_FREE_KEYS = (48, 84)
_FEWEST_KEYS = 24


def parts(device: MonitoredDevice, chosen: int, now: float) -> list[Data]:
    cells = []
    for channel in CHANNELS:
        part = device.part_on(channel)
        about = f"Channel {channel}: " + (
            f"{part.tone.name}, part {part.name}, {len(part.notes)} sounding" if part else "no part"
        )
        pedals = [name for name in ("hold", "sostenuto") if part and part.values[name]]
        notes = (len(part.notes) if part else 0) + (now < device.history.hit_at.get(channel, -1) + _HIT_SECONDS)
        cells.append({"about": about, "off": not part, "notes": notes, "pedals": pedals, "chosen": channel == chosen})
    return cells


def controls(charts: list[Chart]) -> Data:
    """Those of the page's controls that any of the devices acts on."""
    rules = [rule for chart in charts for rule in chart.controllers.values()]
    bends = any(rule.recognised for chart in charts if (rule := chart.messages.get("pitchwheel")))
    return {
        "modes": sorted({rule.number for rule in rules if rule.number in MODE_MESSAGES and (rule.does or rule.sets)}),
        "values": sorted({rule.sets for rule in rules} & {*PEDALS, "modulation"}) + ["bend"] * bends,
    }


def controllers(device: MonitoredDevice, channel: int) -> Data:
    """A channel's sound and controllers, as far as the device's chart has them."""
    part = device.part_on(channel)
    if part is None:
        return {"positions": {}, "values": [{"name": f"No part receives channel {channel}", "value": ""}]}
    values, before = part.values, device.at_power_on[part.index]
    shown = [(title, f"{values[name]}", name) for name, title in _LEVELS.items()]
    shown += [("Bend", f"{values['bend'] - BEND_CENTRE}", "bend"), ("Range", f"±{values['bend_range']}", "bend_range")]
    shown += [("", "Mono" if values["mono"] else "Poly", "mono")]
    chart = device.receiver.chart
    entries = [
        {"name": title, "value": text, "moved": values[name] != before[name]}
        for title, text, name in shown
        if name in chart.parameters
    ]
    if chart.rpn or chart.nrpn:
        kind, *number = part.selected or ("rpn",)
        selection = " ".join(f"{half:02X}" for half in number) or "none"
        entries.append({"name": kind.upper(), "value": selection, "moved": bool(number)})
    positions = {name: values[name] for name in (*PEDALS, "modulation")} | {"bend": values["bend"] - BEND_CENTRE}
    return {
        "positions": positions,
        "values": entries,
        "tone": {"name": part.tone.name, "number": part.tone.number},
        "semitones": round(positions["bend"] / BEND_CENTRE * values["bend_range"], 1),
    }


def sensing(group: DeviceGroup) -> Data:
    receiver, now, fired = group.main.receiver, group.clock.now, group.main.history.timed_out_at
    deadline, rule = receiver.sensing_deadline, receiver.chart.sensing
    expired = deadline is None and fired is not None and now - fired < _TIMEOUT_SHOWN_SECONDS
    left, text = 0.0, "Timed out" if expired else "Sensing: not watching"
    if deadline is not None and rule:
        seconds = min(max(deadline - now, 0), rule.timeout)
        left, text = round(seconds / rule.timeout, 2), f"Timeout in {round(seconds * 1000, -1):.0f} ms"
    sending = group.next_sensing is not None
    return {"sending": sending, "plugged": receiver.plugged, "left": left, "text": text, "expired": expired}


def board(device: MonitoredDevice) -> Data | None:
    if not (state := device.board):
        return None
    values, mode = state
    lit = [name.removeprefix("lamp_") for name, value in values.items() if name.startswith("lamp_") and value]
    digits = [
        [segment for bit, segment in enumerate(_SEGMENTS) if values.get(name, 0) >> bit & 1]
        for name in ("digit_left", "digit_right")
    ]
    return {"lit": lit, "digits": digits, "mode": f"{mode.capitalize()} mode"}


def keyboard_range(group: DeviceGroup, wanted: tuple[int, int] | None) -> tuple[int, int]:
    """Whole octaves that hold the file's keys and all that has been played."""
    low, high = wanted or _FREE_KEYS
    low = min(low, *(device.history.low for device in group.devices)) // 12 * 12
    high = -(-max(high, *(device.history.high for device in group.devices)) // 12) * 12
    high = max(high, low + 12)
    if wanted and len(group.devices) == 1:
        low = max(min(low, high - _FEWEST_KEYS), 0)
    return low, min(high, 127)


def song(transport: Transport) -> Data:
    name = PurePath(transport.stream.name).name
    times = {"position": round(transport.position, 1), "duration": transport.stream.duration}
    return {"name": name, "caption": transport.caption[:300], "playing": transport.playing, **times}


def mixer(mixer: Mixer) -> list[Data]:
    return [channel._asdict() | {"activity": round(channel.activity, 1)} for channel in mixer.channels()]


def lesson(lesson_run: LessonRun, catalog: Catalog) -> Data:
    """The lesson's card. The answer does not leave the server until it is revealed."""
    scene, revealed, answer = lesson_run.scene, lesson_run.revealed, lesson_run.answers[lesson_run.index]
    waiting = bool(scene.question) and not revealed
    next_lesson = catalog.index_after(lesson_run.lesson) if lesson_run.is_last and not waiting else None
    return {
        "title": lesson_run.lesson.title,
        "step": f"{lesson_run.index + 1} of {len(lesson_run.lesson.scenes)}",
        "state": lesson_run.state,
        "text": f"{scene.caption} {scene.question}".strip(),
        "manuals": lesson_run.manuals,
        "choices": scene.choices,
        "chosen": lesson_run.prediction,
        "revealed": revealed,
        "right": sorted(answer.right) if revealed else [],
        "answer": answer.text if revealed else "",
        "next": "Reveal" if waiting else "Finish" if lesson_run.is_last else "Next",
        "first": lesson_run.index == 0 and lesson_run.state == "asking",
        "next_lesson": next_lesson,
    }
