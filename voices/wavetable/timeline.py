"""Settings that change over time, looked up for many keys and frames at once."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from voices.arrays import Floats, Ints

_Setting = TypeVar("_Setting")
_FRAME_BITS = 44  # years of audio
_SLACK = 64  # rows that may pile up before the old ones are dropped
_FRAME_MASK = (1 << _FRAME_BITS) - 1


class Timeline(Generic[_Setting]):
    """The recent settings of each key, as rows of numbers. A key that was never set has the default."""

    def __init__(self, default: _Setting, as_row: Callable[[_Setting], Sequence[float]]) -> None:
        self._default = default
        self._as_row = as_row
        self._latest: dict[int, _Setting] = {}
        self._pending: dict[int, _Setting] = {}  # of many settings at one frame, only the last becomes a row
        self._codes = np.array([-1])
        self.rows: Floats = np.array([as_row(default)], np.float64)

    def __bool__(self) -> bool:
        return bool(self._latest)

    def __getitem__(self, key: int) -> _Setting:
        return self._latest.get(key, self._default)

    def set(self, key: int, frame: int, setting: _Setting) -> None:
        self._latest[key] = self._pending[key << _FRAME_BITS | frame] = setting

    def commit(self, horizon: int) -> None:
        """Makes new settings visible to `find`, and forgets those replaced before the frame `horizon`."""
        if not self._pending:
            return
        codes = np.concatenate([self._codes, list(self._pending)])
        rows = np.concatenate([self.rows, [self._as_row(setting) for setting in self._pending.values()]])
        self._pending.clear()
        order = codes.argsort(kind="stable")
        codes = codes[order]
        if len(codes) > 2 * len(self._latest) + _SLACK:
            same_key = codes[1:] >> _FRAME_BITS == codes[:-1] >> _FRAME_BITS
            replaced = same_key & ((codes[1:] & _FRAME_MASK <= horizon) | (codes[1:] == codes[:-1]))
            kept = np.concatenate([~replaced, [True]])
            codes, order = codes[kept], order[kept]
        self._codes, self.rows = codes, rows.take(order, axis=0)

    def drop(self, key: int) -> None:
        """Returns a key to the default."""
        if self._latest.pop(key, None) is not None:
            self.commit(0)
            kept = self._codes >> _FRAME_BITS != key
            self._codes, self.rows = self._codes[kept], self.rows[kept]

    def find(self, keys: Ints, frames: Ints) -> Ints:
        """The row in force for each key at each frame."""
        found = self._codes.searchsorted(keys << _FRAME_BITS | frames, "right") - 1
        found *= self._codes[found] >> _FRAME_BITS == keys
        return found
