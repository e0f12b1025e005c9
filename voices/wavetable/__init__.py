"""The wavetable synth. A note passes through its modules in this order:

synth          queues the commands and runs the stages
notes          keeps a row of numbers for each note. The modules plans and voicing work them out
note_samples   gets each note's samples. oscillator reads the tables in waves, and modulation adds the controllers
mixer          sums the notes into stereo and the effect sends
output         applies the master gain and balance
"""
