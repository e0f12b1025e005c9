"""The verdict in plain sentences, and the choice of the instrument that suits a song best."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from receiver.check.findings import Finding
from receiver.check.words import plural
from receiver.devices.catalog import DEFAULT_DEVICE, full_name
from receiver.run.setup import Setup
from receiver.wire.names import listed

if TYPE_CHECKING:
    from receiver.info.song import SongInfo

_MOST_FAULTS = 3  # that a verdict spells out
# These count the notes that are at risk, or that play a close relative of their tone.
_MILD = ("too-soon-after-reset", "sysex-too-fast", "missing-tone")


class _Demerits(NamedTuple):
    """What counts against an instrument, the weightiest first. Lower is better."""

    wrong_notes: int  # or silent ones
    is_for_other_standard: bool
    kinds_of_problem: int
    ignored_messages: int


def in_words(song: "SongInfo", setup: Setup, file_port: int | None) -> str:
    """A few sentences that end with the command to run next."""
    groups = [group for group in song.report.groups() if group.findings[0].severity != "info"]
    worst, sentences = [group.findings[0] for group in groups], []
    if not song.channels:
        loads = f"It has no notes; it loads {plural(len(song.sounds), 'sound')} into the {song.instrument}."
        sentences.append(loads if song.sounds else "It has no notes.")
    elif song.is_for_other_standard:
        sentences.append(
            f"It was written for {song.written_for}, which the {song.instrument} does not follow,"
            " so tones and effects may differ."
        )
    if worst:
        count = sum(group.count for group in groups)
        problems = plural(count, "problem") if count > 1 else "one problem"
        sentences.append(f"It has {problems} on the {song.instrument}.")
        for group in groups[:_MOST_FAULTS]:
            more = f" (and {group.count - 1:,} more like it)" if group.count > 1 else ""
            sentences.append(f"{group.findings[0].message}{more}.")
        if left_out := sum(group.count for group in groups[_MOST_FAULTS:]):
            sentences.append(f"`synthrx check` also lists the other {f'{left_out:,}' if left_out > 1 else 'one'}.")
    elif song.channels:
        sentences.append(f"Nothing that a listener would notice goes wrong on the {song.instrument}.")
    return " ".join([*sentences, _next_step(song, worst, _options(song, setup, file_port))])


def best(songs: Sequence["SongInfo"]) -> list["SongInfo"]:
    """Of one song on several instruments, those that suit it best."""
    least = min(map(_demerits, songs))
    return [song for song in songs if _demerits(song) == least]


def comparison(songs: Sequence["SongInfo"]) -> str:
    """Which instrument suits the song best, and why."""
    winners = best(songs)
    names = listed(f"the {song.instrument}" for song in winners)
    if len(winners) == len(songs):
        return f"The song suits {names} equally well."
    ours, theirs = _demerits(winners[0]), min(_demerits(song) for song in songs if song not in winners)
    subject = "it" if len(winners) == 1 else "each"
    reasons = (
        f"{subject} plays {plural(theirs.wrong_notes - ours.wrong_notes, 'more note')} as written",
        f"{subject} follows {winners[0].written_for}, which the song was written for",
        f"{subject} has fewer kinds of problem",
        f"{subject} ignores fewer of its messages",
    )
    reason = next(reason for reason, one, other in zip(reasons, ours, theirs, strict=True) if one != other)
    return f"The song suits {names} best: {reason}."


def _demerits(song: "SongInfo") -> _Demerits:
    groups = song.report.groups()
    heard = [finding for finding in song.report.findings if finding.severity != "info"]
    notes = sum(channel.notes for channel in song.channels)
    wrong = min(notes, sum(_wrong_notes(finding, song) for finding in heard))
    ignored = sum(group.count for group in groups if group.findings[0].rule == "not-recognised")
    return _Demerits(wrong, song.is_for_other_standard, len({finding.rule for finding in heard}), ignored)


def _wrong_notes(finding: Finding, song: "SongInfo") -> int:
    if finding.rule == "channels-merged":
        return sum(channel.notes for channel in song.channels)
    if finding.rule == "missing-tone" and finding.details.get("plays") is None:
        return sum(finding.symptoms.values())
    kinds = () if finding.rule in _MILD else ("notes affected", "silent notes", "notes stolen", "notes dropped")
    return sum(finding.symptoms.get(kind, 0) for kind in kinds)


def _options(song: "SongInfo", setup: Setup, file_port: int | None) -> list[str]:
    """The arguments that make another command take the song as this one did."""
    device = os.fspath(setup.device)
    device = device if device.lower().endswith(".toml") else full_name(device) or device
    words = ["-" if song.path == "<stdin>" else song.path, *(["-d", device] if device != DEFAULT_DEVICE else [])]
    words += [word for name, value in setup.settings.items() for word in ("--set", f"{name}={value}")]
    words += [word for stream in setup.before for word in ("--before", stream.name)]
    return words + (["--file-port", str(file_port)] if file_port else [])


def _next_step(song: "SongInfo", worst: list[Finding], options: list[str]) -> str:
    def command(name: str, *more: str) -> str:
        return shlex.join(["synthrx", name, *options, *more])

    if any(finding.repair != "none" for finding in worst):
        unsafe = ["--unsafe"] * (not any(finding.fixable for finding in worst))
        copy = f"{Path(song.path).stem.strip('<>')}-fixed{Path(song.path).suffix or '.mid'}"
        return f"For a repaired copy, run: {command('fix', '-o', copy, *unsafe)}"
    if any(finding.rule == "several-ports" for finding in worst):
        return f"To hear one port at a time, run: {command('play', '--file-port', '1')}"
    if worst:
        return f"For each place and its fix, run: {command('check')}"
    if song.channels or song.sounds:
        return f"To hear it, run: {command('play')}"
    return f"To see what each message does, run: {command('trace')}"
