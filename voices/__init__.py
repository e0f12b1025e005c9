"""Sound synthesis in numpy. It knows no MIDI: `voices.commands` says what a synth can be told."""

from voices.wavetable.synth import OFFLINE_BLOCK, TableSynth

__all__ = ["OFFLINE_BLOCK", "TableSynth"]
