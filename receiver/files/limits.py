"""How much a reader accepts. Each limit is far above real use, and keeps a bad file from filling memory or a disk."""

from receiver.errors import InputError

MAX_BYTES = 32 * 2**20
MAX_EVENTS = 2_000_000
MAX_SECONDS = 12 * 3600


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {MAX_BYTES // 2**20} MiB")


def check_events(count: int, name: str) -> None:
    if count > MAX_EVENTS:
        raise InputError(f"{name}: more events than the limit of {MAX_EVENTS:,}")


def check_duration(seconds: float, place: str) -> None:
    if seconds > MAX_SECONDS:
        raise InputError(
            f"{place}: it lasts {seconds / 3600:,.1f} hours, over the limit of {MAX_SECONDS // 3600} hours"
        )
