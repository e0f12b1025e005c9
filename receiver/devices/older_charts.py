"""Completes a chart that names a Roland firmware in place of `[sysex.frames]`, as copies of earlier charts do.

The rows added here say what that firmware's code did, so such a chart keeps its meaning.
"""

from typing import Any

from receiver.chart import known
from receiver.chart.extending import Data

_GS = "roland_fp30"
_FRAMES = {
    "dt1": {"does": "write", "bytes": "F0 41 dd model 12 address data sum F7"},
    "rq1": {"does": "request", "bytes": "F0 41 dd model 11 address size sum F7"},
}
_GM2_BANKS = {
    "120": {"part": "drums", "drum_map": 2, "only_if": {"sound_map": 2}, "related": "GP-7 p. 1"},
    "121": {"part": "melodic", "only_if": {"sound_map": 2}, "related": "GP-7 p. 1"},
}
_FLAGS = {
    "b0": {known.DRUM: 1, known.ASSIGN_MODE: 0, known.MONO: 0},
    "81": {known.DRUM: 0, known.ASSIGN_MODE: 1, known.MONO: 0},
}


def completed(data: Data, firmware: str) -> Data:
    """The chart with the rows that its `firmware` stood for. The FP-30 has no code, so that name becomes "none"."""
    sysex = data.get("sysex")
    if firmware == _GS:
        data = data | {"firmware": "none"}
    if firmware not in (_GS, "roland_fc200") or not isinstance(sysex, dict) or "frames" in sysex:
        return data
    if firmware != _GS:
        return data | {"sysex": sysex | {"frames": _FRAMES}}
    added: Data = {"frames": _FRAMES | {"rq1": _FRAMES["rq1"] | {"only_if": "sound_canvas"}}}
    if isinstance(rows := sysex.get("addresses"), dict):
        added["addresses"] = {address: _with_reset(row) for address, row in rows.items()}
    if isinstance(bulk := sysex.get("bulk"), dict):
        added["bulk"] = {"only_if": "sound_canvas", "flags": _FLAGS} | bulk
    return {"banks": _GM2_BANKS} | data | {"sysex": sysex | added}


def _with_reset(row: Any) -> Any:
    is_mode_set = isinstance(row, dict) and row.get("sets") in ("mode_set", ["mode_set"])
    return {"reset": "gs", "noted": {"7f": "Exit GS"}} | row if is_mode_set else row
