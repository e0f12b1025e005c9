"""The engine: (time, bytes) in, events out. No clock, thread, port, file or numpy."""
