"""Bytes to messages, and their names. Knows the MIDI standard and no device."""
