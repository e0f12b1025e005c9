"""Times and channels as the messages of `play`, `render` and `listen` show them."""


def minutes_and_seconds(seconds: float) -> str:
    """Such as "1:05". It rounds down, as a running clock does."""
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def timed_text(time: float, text: str) -> str:
    """A line that begins with its time."""
    return f"{minutes_and_seconds(time):>6}  {text}"


def name_channels(channels: set[int]) -> str:
    """Such as "channel 3" or "channels 1, 2"."""
    return f"channel{'s' * (len(channels) > 1)} {', '.join(map(str, sorted(channels)))}"
