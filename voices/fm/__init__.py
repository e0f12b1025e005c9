"""Six-operator FM synthesis after the DX7 family. The commands are in `voices.fm.commands`.

synth        carries out commands, and decides which notes sound
note         plans each note's envelopes and glide. It uses the modules envelopes, laws and lfo
mixer        renders the notes in *passes* of up to 256 cells, and sums them
rendering    one pass: from envelopes and controls to each operator's phase and gain
operators    computes the sines. algorithms has their wiring; feedback and recursion run the feedback loop
"""

from voices.fm.synth import FmSynth

__all__ = ["FmSynth"]
