"""The repair for each rule.

A repair edits the file for one finding that `check` has marked, and says what it did. It returns None if it changed
nothing, as when an earlier call has covered that finding too.
"""

from collections.abc import Callable, Mapping
from typing import Any

from receiver.check.findings import Finding
from receiver.fix import channels, messages, notes, set_up, timing, tones
from receiver.fix.edit import SongEdit


def _adapt_unrecognised(edit: SongEdit, finding: Finding) -> str | None:
    """As an info it is another standard's reset, and as a warning a bend range."""
    repair = set_up.replace_reset if finding.severity == "info" else tones.rescale_bends
    return repair(edit, finding)


# In the order in which they are tried. Another standard's reset tells what the song's banks and drums mean, so it is
# replaced only after those are adapted. Timing is last, as it must allow for every message that the others add.
REPAIRS: Mapping[str, Callable[[Any, Finding], str | None]] = {
    "damaged-file": lambda edit, finding: None,  # writing the file again is the repair
    "malformed-message": messages.mend_message,
    "bad-checksum": messages.mend_message,
    "wrong-device-id": messages.readdress,
    "bad-sysex": messages.mend_message,
    "sensing-timeout": messages.remove_active_sensing,
    "several-ports": channels.merge_ports,
    "setup-lost": set_up.move_behind_reset,
    "program-too-late": set_up.program_before_note,
    "bank-without-program": set_up.bank_before_program,
    "transposition-ignored": tones.transpose,
    "melody-plays-as-drums": channels.move_melody,  # before any repair brings drums to that channel
    "silent-note": tones.make_audible,
    "drums-play-pitched": tones.move_drums,
    "program-clash": channels.move_track,
    "program-on-wrong-channel": set_up.program_to_its_notes,
    "missing-tone": tones.choose_nearest_tone,
    "value-out-of-range": tones.rescale_bends,
    "not-recognised": _adapt_unrecognised,
    "data-entry-without-parameter": set_up.select_before_data,
    "switch-not-on": messages.switch_on,
    "stuck-note": notes.release_note,
    "overlapping-note": notes.separate_notes,
    "mode-not-changed": notes.make_monophonic,
    "pedal-left-down": notes.lift_pedal,
    "bend-left-off-centre": notes.centre_bend,
    "long-silence": messages.trim_end,
    "too-soon-after-reset": timing.leave_pause,
    "sysex-too-fast": timing.leave_pause,
    "cable-overrun": timing.shorten_burst,
}
