"""What a device did with a stream, as data, as text, and beside another device."""

from receiver.tracing.record import Trace, trace

__all__ = ["Trace", "trace"]
