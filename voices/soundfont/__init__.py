"""A synth that plays SF2 and SF3 files through libfluidsynth, behind the same commands as the built-in tones.

    commands -> notes.py -> FluidSynth -> mixer.py -> effects -> master -> limiter
                            (samples, envelopes, filters, LFOs)

FluidSynth is only told to start, retune, shape, release and cut notes. It never sees a pedal or a mode message.

    cell       64 frames, which FluidSynth computes at once. A command acts at the start of the next cell
    voice      one sample that FluidSynth plays. A note has one or several
    generator  the SoundFont standard's word for one parameter of a voice
"""

from voices.soundfont.font import SoundFont, installed_soundfont, load_soundfont
from voices.soundfont.library import SoundFontError
from voices.soundfont.synth import SoundFontSynth

__all__ = ["SoundFont", "SoundFontError", "SoundFontSynth", "installed_soundfont", "load_soundfont"]
