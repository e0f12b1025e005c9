"""Repairs a song or a dump for one instrument, and proves each repair by checking the result. See docs/fixing.md."""

from receiver.check.findings import Change
from receiver.fix.fixer import Fixed, fix

__all__ = ["Change", "Fixed", "fix"]
