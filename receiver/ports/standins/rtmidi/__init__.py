"""The stand-in for python-rtmidi. On every system it behaves as the library's Linux build does."""

from . import version
from ._rtmidi import *  # noqa: F403

__version__ = version.version
