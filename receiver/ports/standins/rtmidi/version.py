"""The release of python-rtmidi that the stand-in follows."""

version = "1.5.8"
