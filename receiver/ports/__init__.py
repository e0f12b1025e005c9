"""Where live MIDI comes from and goes to: MIDI drivers, the loopback socket and standard input."""
