"""Six-operator FM synthesis after the DX7 family. The commands are in `voices.fm.commands`."""

from voices.fm.synth import FmSynth

__all__ = ["FmSynth"]
