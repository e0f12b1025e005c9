"""Running a device: its setup, the dispatch of steps, the live session and the transport for files."""
