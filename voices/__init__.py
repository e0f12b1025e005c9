"""Sound synthesis in numpy. It knows no MIDI: `voices.commands` lists what a synth can be told.

    tones/       data: the spectra, the 128 programs and the drum kits
    wavetable/   `TableSynth`, which plays those tones
    fm/          `FmSynth`, six-operator FM
    effects/     reverb and chorus

A numpy call for each frame would be too slow, so the synths work on short stretches of time. They use these words:

    gain      ..o......              A *cell* is a fixed number of frames: a few milliseconds at most.
          ..''         'o.......o    A *knot* is the border between two cells. Envelopes, pitch and gains are
        o'                           computed only at knots, and move in straight lines between them.
        | cell  | cell  | cell  |    A *run* is the consecutive cells, or knots, of one note.
       knot    knot    knot    knot

    rung 2  ###########::..          A *ladder* is one spectrum, stored as several wave tables.
    rung 1  #######::..              A *rung* is one of those tables, half an octave brighter than the one below.
    rung 0  ####::..                 A blend of two neighbouring rungs acts as a low-pass filter.
            frequency -->

A *tone* is an instrument's sound, made of up to four *layers*. A layer is one spectrum with its envelopes.
A *strip* is one channel of the mixer. A *block* is the frames of one `render` call.
"""

from voices.wavetable.synth import OFFLINE_BLOCK, TableSynth

__all__ = ["OFFLINE_BLOCK", "TableSynth"]
