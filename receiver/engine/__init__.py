"""The receiver proper: (time, bytes) in, events out. No clock, thread, port, file or numpy."""
