"""Names the chord that a set of keys makes. The manual's own chord rules are not known, so these are a textbook's."""

from collections.abc import Collection

from receiver.wire.names import PITCH_CLASSES

_CHORDS = {
    (0, 4, 7): "",
    (0, 3, 7): "m",
    (0, 3, 6): "dim",
    (0, 4, 8): "aug",
    (0, 5, 7): "sus4",
    (0, 4, 7, 10): "7",
    (0, 4, 10): "7",
    (0, 3, 7, 10): "m7",
    (0, 3, 10): "m7",
    (0, 4, 7, 11): "maj7",
    (0, 4, 11): "maj7",
    (0, 3, 6, 10): "m7b5",
    (0, 3, 6, 9): "dim7",
    (0, 5, 7, 10): "7sus4",
    (0, 3, 7, 11): "m(maj7)",
    (0, 2, 4, 7): "add9",
    (0, 4, 7, 9): "6",
    (0, 3, 7, 9): "m6",
}


def chord_name(keys: Collection[int]) -> str | None:
    """In any inversion. Where two readings fit, the lower root wins."""
    for root in sorted(keys):
        suffix = _CHORDS.get(tuple(sorted({(key - root) % 12 for key in keys})))
        if suffix is not None:
            return PITCH_CLASSES[root % 12] + suffix
    return None
