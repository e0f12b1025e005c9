"""The signals that ask a program to end."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def ending_signals() -> list[signal.Signals]:
    """SIGTERM, and a closed terminal unless `nohup` has had that ignored."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        return [signal.SIGTERM, signal.SIGHUP]
    return [signal.SIGTERM]


@contextmanager
def handling_first_signal(handle: Callable[[signal.Signals], None]) -> Iterator[None]:
    """Calls `handle` at Ctrl-C or an ending signal. A second signal acts as it did before."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, *ending_signals())}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def handle_once(number: int, _frame: object) -> None:
        restore()
        handle(signal.Signals(number))

    for number in before:
        signal.signal(number, handle_once)
    try:
        yield
    finally:
        restore()
