"""`SoundOptions`: how the sound is made, whether it is rendered or played live. Importing this loads no numpy."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from receiver.errors import InputError

LOWEST_GAIN, HIGHEST_GAIN = -60, 24  # dB


@dataclass(frozen=True)
class SoundOptions:
    """The options as plain data, which can go to the audio process. Make it with `read`."""

    dry: bool = False  # no reverb or chorus
    gain: float = 0.0  # dB, before the limiter
    soundfont: str | None = None  # a path; None is the built-in tones

    @classmethod
    def read(
        cls,
        dry: bool = False,
        gain: float = 0.0,
        soundfont: str | os.PathLike[str] | None = None,
        tell: Callable[[str], None] | None = None,
    ) -> Self:
        """From a user's options. `soundfont` may be "auto". Whatever cannot work is refused here."""
        if not LOWEST_GAIN <= gain <= HIGHEST_GAIN:
            raise InputError(f"gain {gain:g} dB is outside {LOWEST_GAIN} to {HIGHEST_GAIN}")
        return cls(dry, gain, _checked_font(os.fspath(soundfont), tell) if soundfont else None)

    @property
    def factor(self) -> float:
        """The gain as a factor."""
        return math.pow(10, self.gain / 20)


DEFAULT_SOUND = SoundOptions()


def _checked_font(name: str, tell: Callable[[str], None] | None) -> str:
    from voices.soundfont import SoundFont, SoundFontError, installed_soundfont

    try:
        path = installed_soundfont() if name == "auto" else os.path.expanduser(name)  # noqa: PTH111 (never raises)
        font = SoundFont(path, only_check=True)
    except SoundFontError as error:
        raise InputError(str(error)) from error
    if tell and not font.has_drums:
        tell(f"{path}: has no drum kit, so drum parts are silent")
    return path
