"""The signals that ask a program to end, apart from Ctrl-C."""

import signal
import sys


def ending_signals() -> list[signal.Signals]:
    """SIGTERM, and a closed terminal unless `nohup` has had that ignored."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        return [signal.SIGTERM, signal.SIGHUP]
    return [signal.SIGTERM]
