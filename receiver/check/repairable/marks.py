"""Says of each finding whether `synthrx fix` repairs it: always ("safe"), only with `--unsafe`, or not at all."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

from receiver.chart import known
from receiver.check import hearing
from receiver.check.findings import Finding
from receiver.check.repairable import channels, sysex, timing, tones
from receiver.check.rules import RULES, Repair
from receiver.check.standards import DRUM_CHANNEL, Meaning, reset_of
from receiver.files.smf import SECOND_FILE
from receiver.files.stream import Step, Stream, is_note_on
from receiver.instrument import Receiver
from receiver.run.setup import Setup

_IN_A_DUMP = frozenset(("damaged-file", "malformed-message", "bad-checksum", "bad-sysex", "wrong-device-id"))
# An info is harmless on this instrument, so most are left as the author wrote them. These are worth the change.
_ALSO_AS_INFO = frozenset(
    (
        *("damaged-file", "switch-not-on", "pedal-left-down", "bend-left-off-centre"),
        *("too-soon-after-reset", "sysex-too-fast", "cable-overrun"),
    )
)
_STANDARD_BEND_LIMIT = 24  # semitones, in GS and XG


def _mark_if(condition: object, repair: Repair = "safe") -> Repair:
    return repair if condition else "none"


def _has_whole_messages(finding: Finding) -> bool:
    """False if one of its messages is spread over several events of the file, which can then not be edited."""
    events = {step.data for role, steps in finding.steps.items() if role not in RULES for step in steps}
    return not any(fault for data in events for _, fault in sysex.split_messages(data))


class Marker:
    """Marks the findings of one file."""

    def __init__(self, stream: Stream, setup: Setup) -> None:
        self._stream, self._setup = stream, setup
        self._channels_given = 0
        # A second song may follow the first in one file. Writing the file again would lose it.
        self._loses_data = any(damage.message == SECOND_FILE for damage in stream.damage)

    def marked(self, finding: Finding) -> Finding:
        rule, kind = finding.rule, self._stream.kind
        is_reset = rule == "not-recognised" and reset_of(finding.cause.data)
        if finding.severity == "info" and rule not in _ALSO_AS_INFO and not is_reset:
            return finding
        if kind != "smf" and (kind != "syx" or rule not in _IN_A_DUMP):
            return finding
        if rule != "malformed-message" and not _has_whole_messages(finding):
            return finding
        repair = _CONDITIONS[rule](self, finding) if rule in _CONDITIONS else RULES[rule].repair
        return finding if repair == "none" else replace(finding, repair="unsafe" if self._loses_data else repair)

    @cached_property
    def _receiver(self) -> Receiver:
        """The instrument as it is before the file."""
        return self._setup.switch_on().receiver

    @cached_property
    def _opening(self) -> timing.Opening:
        return timing.find_opening(self._stream.steps)

    @cached_property
    def _set_up(self) -> set[Step]:
        return set(self._opening.set_up)

    @cached_property
    def _free_channels(self) -> int:
        return len(channels.free_channels(self._stream, self._receiver))

    @cached_property
    def _muted_channels(self) -> set[int]:
        return channels.muted_by_sysex(self._stream.steps)

    def _take_channels(self, count: int) -> bool:
        """Reserve free channels for a repair. False if too few are left."""
        fits = self._channels_given + count <= self._free_channels
        self._channels_given += count * fits
        return fits

    def _meaning_at(self, step: Step) -> Meaning:
        return next(tones.meanings(self._stream.steps, [step]))[1]

    def faulty_message(self, finding: Finding) -> Repair:
        if finding.rule == "bad-sysex" and self._foreign_reset(finding.cause) == "safe":
            return "safe"
        in_music = self._stream.kind == "smf" and self._opening.first_note is not None
        mended = sysex.mend(self._receiver, finding.rule, finding.cause.data, in_music=in_music)
        return mended.repair if mended else "none"

    def _foreign_reset(self, step: Step) -> Repair:
        is_in_set_up = self._stream.kind == "smf" and step in self._set_up
        return _mark_if(reset_of(step.data) and is_in_set_up and sysex.own_resets(self._receiver))

    def not_recognised(self, finding: Finding) -> Repair:
        return self._foreign_reset(finding.cause) if finding.severity == "info" else self.bend_range(finding)

    def wrong_device_id(self, finding: Finding) -> Repair:
        messages = (step.data for step in finding.steps["ignored messages"])
        return _mark_if(all(sysex.readdressed(self._receiver, data) for data in messages), "unsafe")

    def setup_lost(self, finding: Finding) -> Repair:
        if finding.cause in self._set_up:
            return "safe"
        # The set-up can be sent again only after the reset's pause, which is too late for a note within it.
        pause = sysex.longest_reset_pause(self._receiver.chart)
        notes = finding.steps.get("notes affected", ())
        return _mark_if(all(step.time > finding.time + pause for step in notes) or not pause, "unsafe")

    def pause(self, finding: Finding) -> Repair:
        if self._set_up.issuperset(timing.steps_without_pause(finding)):
            return "safe"
        return _mark_if(finding.severity != "info" and finding.rule == "sysex-too-fast", "unsafe")

    def cable_overrun(self, finding: Finding) -> Repair:
        late = finding.steps["late notes"]
        at_start = self._opening.includes(late[0].time)
        if finding.severity == "info" and not finding.details["opening"]:
            return "none"
        gone = set(timing.redundant_steps(self._stream.steps, late[-1].time)) | (self._set_up if at_start else set())
        rest = (step for step in timing.burst_at(self._stream.steps, late[-1].time) if step not in gone)
        allowed = hearing.SPREAD_SECONDS if finding.details["opening"] else hearing.LATE_SECONDS
        return _mark_if(timing.longest_wait(rest, late[0].time) <= allowed)

    def several_ports(self, finding: Finding) -> Repair:
        return _mark_if(self._take_channels(len(channels.displaced_parts(self._stream))))

    def free_channel(self, finding: Finding) -> Repair:
        return _mark_if(self._take_channels(1))

    def melody(self, finding: Finding) -> Repair:
        return "none" if finding.channel in self._muted_channels else self.free_channel(finding)

    def drums(self, finding: Finding) -> Repair:
        channel = channels.drum_channel(self._receiver)
        if channel is None or finding.channel in (channel, DRUM_CHANNEL):
            return "none"
        kit, is_close = self._receiver.part(channel).tone, True
        one_of_each = {step.data[1]: step for step in finding.steps["notes affected"]}
        for step, meaning in tones.meanings(self._stream.steps, one_of_each.values()):
            meant = tones.meant_tone(meaning, finding.channel or 0)
            substitute = tones.substitute_drum(meaning, meant, step.data[1], kit) if meant else None
            if meant is None or substitute is None:
                return "none"
            is_close = is_close and substitute.is_close and tones.is_close_tone(meant, kit)
        return "safe" if is_close else "unsafe"

    def missing_tone(self, finding: Finding) -> Repair:
        steps, channel = self._stream.steps, finding.channel or 1
        meant = tones.meant_tone(self._meaning_at(finding.cause), channel)
        earlier = reversed(steps[: steps.index(finding.cause)])
        program = next((step.data[-1] for step in earlier if step.data[0] == 0xC0 + channel - 1), 0)
        if meant is None or meant.asked.program != program:  # or else SysEx chose it, and would choose it again
            return "none"
        return "safe" if tones.is_close_tone(meant, self._receiver.chart.tones.nearest(meant)) else "unsafe"

    def silent_note(self, finding: Finding) -> Repair:
        if finding.details["parameter"] == known.VOLUME and "setting" in finding.steps:
            steps = self._stream.steps
            between = steps[steps.index(finding.steps["setting"][0]) : steps.index(finding.cause)]
            is_raised = any(channels.volume_by_sysex(step.data, finding.channel or 1) for step in between)
            # A muted channel may already play these notes on this instrument, and they would then be heard twice.
            return _mark_if(is_raised, "unsafe" if self._muted_channels else "safe")
        if finding.details["parameter"] != "kit":
            return "none"
        meaning = self._meaning_at(finding.cause)
        meant = tones.meant_tone(meaning, finding.channel or 0)
        if meant is None or not meant.is_kit:
            return "none"
        substitute = tones.substitute_drum(meaning, meant, finding.key or 0, self._receiver.chart.tones.nearest(meant))
        if substitute is None or substitute.key == finding.key:
            return "none"
        return "safe" if substitute.is_close else "unsafe"

    def transposition(self, finding: Finding) -> Repair:
        keys = (step.data[1] + finding.details["semitones"] for step in finding.steps["notes affected"])
        return _mark_if(all(0 <= key <= 127 for key in keys))

    def bend_range(self, finding: Finding) -> Repair:
        if finding.details.get("parameter") != known.BEND_RANGE or finding.cause.data[0] >> 4 != 0xB:
            return "none"
        if channels.is_for_nrpn(self._stream.steps, finding.cause):
            return "safe"
        channel = finding.channel or 0
        ranges = dict(channels.meant_ranges(self._stream.steps, channel))
        if finding.cause not in ranges:
            return "none"
        for step, meant in ranges.items():
            actual = channels.possible_range(self._receiver, channel, meant)
            if step.data[0] >> 4 == 0xE and channels.rescaled_bend(step.data, meant, actual) is None:
                return "none"
        return "unsafe" if self._is_beyond_standard(finding) else "safe"

    def _is_beyond_standard(self, finding: Finding) -> bool:
        """The author's own instrument did not take such a bend range either, so it is not known what was heard."""
        is_wide = finding.details["wanted"] > _STANDARD_BEND_LIMIT
        return bool(is_wide and self._meaning_at(finding.cause).mode in ("GS", "XG"))

    def data_entry(self, finding: Finding) -> Repair:
        if "late number" in finding.steps:
            is_too_wide = finding.details["parameter"] == known.BEND_RANGE and self._is_beyond_standard(finding)
            return "unsafe" if is_too_wide else "safe"
        resets = sysex.own_resets(self._receiver)
        if "number" not in finding.details or not resets:
            return "none"
        chart, (kind, *number) = self._receiver.chart, finding.details["number"]
        if (number[0], number[1]) not in (chart.rpn if kind == "rpn" else chart.nrpn):
            return "none"
        # The instrument takes this number only after its own reset. To add that is no guess for a GS or XG song.
        meant = self._meaning_at(finding.cause).mode
        return "safe" if meant == reset_of(resets[0][1]) or (meant == "XG" and not self._has_gm_reset) else "unsafe"

    @cached_property
    def _has_gm_reset(self) -> bool:
        return any(reset_of(step.data) in ("GM1", "GM2") for step in self._opening.set_up)

    def waiting_bank(self, finding: Finding) -> Repair:
        """Safe if the Program Change is there, with no note between it and the Bank Select."""
        steps, channel = self._stream.steps, finding.cause.data[0] & 0x0F
        for step in reversed(steps[: steps.index(finding.cause)]):
            if step.data[0] == 0xC0 | channel:
                return "safe"
            if step.data[0] & 0x0F == channel and is_note_on(step.data):
                break
        return "unsafe"

    def overlap(self, finding: Finding) -> Repair:
        return "unsafe" if finding.details.get("no_off") else "safe"

    def pedal(self, finding: Finding) -> Repair:
        return "unsafe" if finding.details["blurs"] else "safe"

    def long_silence(self, finding: Finding) -> Repair:
        return _mark_if(finding.details["at_end"])


# For any other rule, its row in rules.toml decides.
_CONDITIONS: Mapping[str, Callable[[Marker, Finding], Repair]] = {
    **dict.fromkeys(("malformed-message", "bad-checksum", "bad-sysex"), Marker.faulty_message),
    **dict.fromkeys(("too-soon-after-reset", "sysex-too-fast"), Marker.pause),
    "melody-plays-as-drums": Marker.melody,
    "program-clash": Marker.free_channel,
    "not-recognised": Marker.not_recognised,
    "wrong-device-id": Marker.wrong_device_id,
    "setup-lost": Marker.setup_lost,
    "cable-overrun": Marker.cable_overrun,
    "several-ports": Marker.several_ports,
    "drums-play-pitched": Marker.drums,
    "missing-tone": Marker.missing_tone,
    "silent-note": Marker.silent_note,
    "transposition-ignored": Marker.transposition,
    "value-out-of-range": Marker.bend_range,
    "data-entry-without-parameter": Marker.data_entry,
    "bank-without-program": Marker.waiting_bank,
    "overlapping-note": Marker.overlap,
    "pedal-left-down": Marker.pedal,
    "long-silence": Marker.long_silence,
}
