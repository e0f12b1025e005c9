"""The wavetable synth. A note passes through its modules in this order:

synth          queues the commands and runs the stages
notes          keeps a row of numbers for each note, from plans and voicing
note_samples   gets each note's samples from oscillator and modulation, which read waves
mixer          sums the notes into stereo and the effect sends
output         applies the master gain and balance
"""
