"""Runs the repairs: edit a copy, check it, and keep it only if it is better and nothing is worse."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from receiver.chart.settings import Setting
from receiver.check.batch import config_for
from receiver.check.config import Config
from receiver.check.findings import Change, Finding, Report
from receiver.check.streams import check_stream
from receiver.check.words import plural
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.errors import InputError
from receiver.files.atomic import atomic_path
from receiver.files.read import Input, parse_stream, read_bytes
from receiver.files.song import Song, parse_song
from receiver.files.stream import Step, Stream
from receiver.files.wrappers import find_smf
from receiver.fix import channels, proof
from receiver.fix.edit import DumpEdit, SongEdit
from receiver.fix.messages import ignored_system_messages, unescape
from receiver.fix.repairs import REPAIRS
from receiver.run.setup import Setup

_DAMAGE = "damaged-file"
_MOST_PASSES = 20  # over all rules. One repair may uncover another; a pass that changes nothing is the last
_MOST_TRIALS = 24  # in the search for the repairs of one rule that do no harm
_MOST_FOLLOW_UPS = 8  # repairs of what one repair has brought, before that one is judged
# What a new or corrected message needs, even if these rules were not chosen.
_ALWAYS_FOLLOWED_UP = frozenset(("setup-lost", "too-soon-after-reset", "sysex-too-fast"))


@dataclass(frozen=True)
class Fixed:
    """The result for one file."""

    data: bytes = field(repr=False)  # the input's own bytes, if nothing was changed
    report: Report  # what `check` finds in `data`, with the changes
    lead_in: float = 0.0  # the seconds that were added before the music
    left_out: Sequence[Change] = ()  # the repairs that were tried and did harm. `message` says what harm

    @property
    def changes(self) -> Sequence[Change]:
        return self.report.changes

    def write(self, path: str | os.PathLike[str]) -> None:
        """A failure leaves whatever was at `path` as it was."""
        with atomic_path(path) as draft:
            draft.write_bytes(self.data)


class Choices(NamedTuple):
    """What the user asks for, beside the instrument and the rules."""

    unsafe: bool = False
    keep: Collection[int] = ()
    file_port: int | None = None
    encoding: str | None = None
    with_roll: bool = False
    target: str | None = None  # the copy's name, which says whether it keeps a RIFF wrapper


def fix(
    source: Input,
    device: str | os.PathLike[str] | None = None,
    *,
    settings: Mapping[str, Setting] | None = None,
    before: Iterable[Input] = (),
    select: Iterable[str] | None = None,
    ignore: Iterable[str] | None = None,
    unsafe: bool = False,
    keep: Iterable[int] = (),
    encoding: str | None = None,
    file_port: int | None = None,
) -> Fixed:
    """Repair a path, the bytes of a file, or a `mido.MidiFile`. Nothing is written, and pyproject.toml is not read."""
    setup = Setup.read(device or DEFAULT_DEVICE, settings, None, before, encoding)
    config = Config(setup, is_named=device is not None).judging(select, ignore, None)
    return fix_bytes(*read_bytes(source), config, Choices(unsafe, frozenset(keep), file_port, encoding))


def fix_bytes(data: bytes, name: str, config: Config, choices: Choices) -> Fixed:
    stream = parse_stream(data, name, encoding=choices.encoding)
    if stream.kind == "script" or (stream.kind == "smf" and not find_smf(data)):
        raise InputError(f"{name}: this is text; fix takes Standard MIDI Files and binary .syx dumps")
    return _Fixer(data, stream, config_for(name, stream, config), choices).run()


class _Version(NamedTuple):
    """The file after some repairs."""

    data: bytes
    stream: Stream
    report: Report  # of all rules, at their own severities
    changes: tuple[Change, ...] = ()
    lead_in: int = 0  # ticks


class _Fixer:
    def __init__(self, data: bytes, stream: Stream, config: Config, choices: Choices) -> None:
        self._config, self._choices = config, choices
        self._all_rules = Config(config.setup, keeps_all=True)
        self._receiver = config.setup.switch_on().receiver
        self._original = _Version(data, stream, check_stream(stream, self._all_rules, choices.with_roll))
        self._marks = ("safe", "unsafe") if choices.unsafe else ("safe",)
        self._left_out: list[Change] = []
        self._trials = 0

    def run(self) -> Fixed:
        version = chosen = self._with_kept_parts(self._original)
        name, target = self._original.stream.name, self._choices.target
        must_change = chosen is not self._original or (_is_riff_name(name) and not _is_riff_name(target or name))
        must_change = must_change or (_DAMAGE in self._config.rules and bool(self._repairable(chosen, _DAMAGE)))
        if must_change or any(self._repairable(chosen, rule) for rule in self._config.rules):
            plain = self._in_plain_form(chosen)
            version = self._repair_all(plain)
            if version is plain and not must_change:
                return self._result(self._original)
            if shorter := self._without_system_messages(version):
                version = self._repair_all(shorter)  # a silence that they filled may now be found
        return self._result(version)

    def _repair_all(self, version: _Version) -> _Version:
        for _ in range(_MOST_PASSES):
            earlier, self._left_out = version, []
            for rule in REPAIRS:
                if rule in self._config.rules:
                    self._trials = 0
                    version = self._repair_harmless(version, [], self._repairable(version, rule))[0] or version
            if version is earlier:
                break
        return version

    def _repairable(self, version: _Version, rule: str) -> list[Finding]:
        """The findings of a rule that may be repaired."""
        return [each for each in version.report.findings if each.rule == rule and each.repair in self._marks]

    def _song(self, version: _Version) -> Song:
        return parse_song(version.data, version.stream.name, self._choices.encoding)

    def _edit(self, version: _Version) -> DumpEdit | SongEdit:
        if version.stream.kind != "smf":
            return DumpEdit(version.stream, self._receiver)
        return SongEdit(self._song(version), self._receiver)

    def _next(self, version: _Version, data: bytes, changes: Iterable[Change], lead_in: int = 0) -> _Version:
        stream = parse_stream(data, version.stream.name, encoding=self._choices.encoding)
        report = check_stream(stream, self._all_rules)
        # Any change writes the whole file again, which also mends its damage.
        damage = (each for each in version.report.findings if each.rule == _DAMAGE)
        mended = (self._change(version, each, f"Wrote the file again: {each.message}") for each in damage)
        return _Version(data, stream, report, (*version.changes, *mended, *changes), version.lead_in + lead_in)

    def _with_kept_parts(self, version: _Version) -> _Version:
        """With only the port and the channels that the user keeps."""
        port, keep = self._choices.file_port, self._choices.keep
        if port and isinstance(edit := self._edit(version), SongEdit) and (words := channels.keep_port(edit, port)):
            version = self._next(version, edit.to_bytes(), [Change("several-ports", words)])
        if keep and isinstance(edit := self._edit(version), SongEdit) and (words := channels.keep_channels(edit, keep)):
            version = self._next(version, edit.to_bytes(), [Change("channels-merged", words)])
        return version

    def _in_plain_form(self, version: _Version) -> _Version:
        """Without the wrapper and the escapes that many programs refuse."""
        wrapper = find_smf(version.data)
        if wrapper is None or not (wrapper.kind or b"\xf7" in version.data):
            return version
        song, words = self._song(version), []
        unwrap = not _is_riff_name(self._choices.target or version.stream.name)
        if unwrap and wrapper.kind:
            words.append(f"Left out the {wrapper.kind} wrapper, which many programs refuse")
        if count := unescape(song):
            words.append(f"Took {plural(count, 'message')} out of F7 escapes")
        changes = [Change(_DAMAGE, each) for each in words]
        return self._next(version, song.to_bytes(rewrite=True, unwrap=unwrap), changes) if changes else version

    def _without_system_messages(self, version: _Version) -> _Version | None:
        steps = ignored_system_messages(version.stream, self._config.setup)
        if not steps:
            return None
        song = self._song(version)
        for step in steps:
            song.remove(song.find(step))
        words = f"Left out {plural(len(steps), 'clock or other system message')}, which the instrument ignores"
        change = Change("not-recognised", f"{words} and some programs refuse")
        return self._next(version, song.to_bytes(rewrite=True), [change])

    def _repair_harmless(
        self, version: _Version, kept: list[Finding], findings: list[Finding]
    ) -> tuple[_Version | None, list[Finding]]:
        """Repairs `kept`, and those of the findings whose repair does no harm. Returns the result and the new `kept`.

        If all together do harm, each half is tried. The result is None if no finding could be added.
        """
        if not findings:
            return None, kept
        self._trials += 1
        trial = self._try(version, kept + findings)
        if isinstance(trial, _Version):
            return trial, kept + findings
        if len(findings) == 1 or self._trials >= _MOST_TRIALS:
            self._left_out += [self._change(version, finding, trial) for finding in findings]
            return None, kept
        half = len(findings) // 2
        first, kept = self._repair_harmless(version, kept, findings[:half])
        second, kept = self._repair_harmless(version, kept, findings[half:])
        return second or first, kept

    def _try(self, version: _Version, findings: list[Finding]) -> _Version | str:
        """The repaired version, or why it is no good."""
        rule, trial = findings[0].rule, self._repaired(version, findings)
        for _ in range(_MOST_FOLLOW_UPS if trial is not version else 0):
            new = proof.new_faults(version.report, trial.report)
            if not new and not proof.has_helped(findings, version.report, trial.report):
                new = [rule]  # another finding of the rule has taken its place
            rules = (each for each in REPAIRS if each in new and self._may_follow(each, rule))
            follow_up = next(filter(None, (self._repairable(trial, each) for each in rules)), None)
            if not follow_up:
                break
            trial = self._repaired(trial, follow_up)
        if not proof.keeps_notes(version.stream, trial.stream, trial.lead_in - version.lead_in):
            return "Its repair would move or lose a note"
        objection = proof.objection(findings, version.report, trial.report)
        return f"Its repair would {objection}" if objection else trial

    def _may_follow(self, rule: str, first: str) -> bool:
        if rule in proof.KNOWN_BY_STANDARD and first in ("missing-tone", "not-recognised"):
            return rule == first  # a new bank or reset has changed what the song seems to mean, not what it meant
        return rule in self._config.rules | _ALWAYS_FOLLOWED_UP

    def _repaired(self, version: _Version, findings: list[Finding]) -> _Version:
        edit, changes = self._edit(version), []
        for finding in findings:
            if words := REPAIRS[finding.rule](edit, finding):
                changes.append(self._change(version, finding, words))
        data = edit.to_bytes()
        if not data or not (changes or findings[0].rule == _DAMAGE):
            return version
        return self._next(version, data, changes, edit.lead_in if isinstance(edit, SongEdit) else 0)

    def _change(self, version: _Version, finding: Finding, words: str) -> Change:
        """With its place in the original file."""
        original, tempo_map = self._original.stream, version.stream.tempo_map
        time, place = finding.time, finding.place
        if finding.cause.tick is not None and original.tempo_map and tempo_map:
            tick = max(round(tempo_map.ticks(time)) - version.lead_in, 0)
            time = original.tempo_map.seconds(tick)
            place = original.place(Step(time, b"", finding.track, None, tick))
        return Change(finding.rule, words, time, finding.channel, finding.key, place, finding.repair == "unsafe")

    def _result(self, version: _Version) -> Fixed:
        config, with_roll, tempo_map = self._config, self._choices.with_roll, version.stream.tempo_map
        report = version.report
        if config.rules != self._all_rules.rules or config.severities or with_roll:
            report = check_stream(version.stream, replace(config, keeps_all=True), with_roll)
        # A finding that is still here could not be repaired, so it must not be shown as fixable.
        findings = [replace(each, repair="none") if each.repair in self._marks else each for each in report.findings]
        report = report.with_only(findings)
        report.changes, report.is_repaired = version.changes, True
        lead_in = tempo_map.seconds(version.lead_in) if tempo_map else 0.0
        if report.roll and version.changes and (earlier := self._original.report.roll):
            report.roll.compare(earlier, lead_in)
        return Fixed(version.data, report, lead_in, self._left_out)


def _is_riff_name(name: str) -> bool:
    return name.lower().endswith(".rmi")
