"""Readers for Standard MIDI Files, SysEx dumps and scripts, told apart by content."""

from receiver.files.read import parse_stream, read_stream
from receiver.files.script import parse_script
from receiver.files.stream import Step, Stream

__all__ = ["Step", "Stream", "parse_script", "parse_stream", "read_stream"]
