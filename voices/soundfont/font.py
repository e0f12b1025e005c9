"""A SoundFont file: finding one, opening it, and choosing its presets."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from voices.soundfont.library import FAILED, Instance, SoundFontError, errors, load_library

DRUM_BANK = 128
_COMPRESSED = 3  # the version of the format from which samples are Ogg Vorbis
_SUFFIXES = (".sf2", ".sf3")
_KIT_FAMILY = 8  # GS numbers a kit's variations after it: 24 is Electronic and 25 is TR-808
_KNOWN_FONTS = ("fluidr3_gm", "generaluser", "musescore_general", "ms basic", "default", "fluidr3mono", "timgm6mb")


class SoundFont:
    """An open font, which any number of synths can share. `only_check` leaves the samples unread.

    An SF3's samples are slow to decode, so a preset's are read when it is first played. An SF2 is read whole: on
    demand, FluidSynth 2.3 plays 46 frames past each sample's end, which is a click in fonts such as TimGM6mb.
    """

    def __init__(self, path: str, *, only_check: bool = False) -> None:
        on_demand = _version(path) >= _COMPRESSED or only_check
        self._library = library = load_library()
        # A FluidSynth that reads samples on demand cannot start a note by its preset, so this one only holds the font.
        self._holder = Instance({"dynamic-sample-loading": int(on_demand), "polyphony": 1})
        errors.clear()
        with _without_stderr():
            self._id = library.fluid_synth_sfload(self._holder.pointer, os.fsencode(path), 0)
        if self._id == FAILED:
            raise SoundFontError(f"{path}: FluidSynth cannot load this SoundFont: {errors[0] if errors else 'damaged'}")
        font = library.fluid_synth_get_sfont_by_id(self._holder.pointer, self._id)
        library.fluid_sfont_iteration_start(font)
        self._presets: dict[tuple[int, int], int] = {}  # by bank and program
        while preset := library.fluid_sfont_iteration_next(font):
            self._presets[library.fluid_preset_get_banknum(preset), library.fluid_preset_get_num(preset)] = preset
        if not self._presets:
            raise SoundFontError(f"{path}: this SoundFont has no presets")
        self._first_kit = min((key for key in self._presets if key[0] == DRUM_BANK), default=None)
        self._loaded: set[tuple[int, int]] = set()

    @property
    def has_drums(self) -> bool:
        return self._first_kit is not None

    def tone(self, program: int, variation: int) -> int | None:
        """The variation, or else the program's main tone, or else the first preset: a piano font has no other."""
        return self._first_of((variation, program), (0, program), min(self._presets))

    def kit(self, number: int) -> int | None:
        """The kit, or else the first of its family, or else the font's first. None if it has no drums."""
        return self._first_of((DRUM_BANK, number), (DRUM_BANK, number - number % _KIT_FAMILY), self._first_kit)

    def load_all(self) -> None:
        for key in self._presets:
            self._first_of(key)

    def _first_of(self, *keys: tuple[int, int] | None) -> int | None:
        key = next((key for key in keys if key in self._presets), None)
        if key is None:
            return None
        if key not in self._loaded:
            self._loaded.add(key)
            self._library.fluid_synth_pin_preset(self._holder.pointer, self._id, *key)
        return self._presets[key]


def load_soundfont(path: str) -> SoundFont:
    """Each version of a file is opened once, and stays open, since voices point into it."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError) as error:
        raise SoundFontError(f"{path}: {getattr(error, 'strerror', error)}") from None
    return _load(path, status.st_mtime_ns, status.st_size)


@cache
def _load(path: str, *_stamp: int) -> SoundFont:
    return SoundFont(path)


def installed_soundfont() -> str:
    """A well-known General MIDI font in the usual folders, or else the largest font there."""
    load_library()
    folders = _font_folders()
    fonts = [path for folder in folders for path in folder.glob("*") if path.suffix.lower() in _SUFFIXES]

    def rank(path: Path) -> tuple[int, int]:
        known = (index for index, name in enumerate(_KNOWN_FONTS) if path.name.lower().startswith(name))
        return next(known, len(_KNOWN_FONTS)), -path.stat().st_size

    if best := min(filter(Path.is_file, fonts), key=rank, default=None):
        return str(best)
    raise SoundFontError(
        f"no SoundFont is installed: put an .sf2 or .sf3 file in {folders[0]}, or give its path"
        + " (Debian and Ubuntu have one in the package fluid-soundfont-gm)" * (sys.platform == "linux")
    )


def _font_folders() -> list[Path]:
    """The user's own comes first."""
    if sys.platform == "win32":
        programs = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        folders = [Path.home() / "soundfonts", Path("C:/ProgramData/soundfonts"), *programs.glob("MuseScore*/sound")]
    elif sys.platform == "darwin":
        folders = [root / "Library/Audio/Sounds/Banks" for root in (Path.home(), Path("/"))]
        folders += Path("/Applications").glob("MuseScore*.app/Contents/Resources/sound")
        folders += [Path(prefix, "share/soundfonts") for prefix in ("/opt/homebrew", "/usr/local")]
    else:
        own = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
        shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
        folders = [Path(root, name) for root in (own, *shared) for name in ("soundfonts", "sounds/sf2", "sounds/sf3")]
    return folders


def _version(path: str) -> int:
    """The major version of the file's format. The common faults are refused in plainer words than FluidSynth's."""
    if not os.path.exists(path):  # noqa: PTH110 (never raises, whatever the name)
        raise SoundFontError(f"{path}: No such file")
    if not Path(path).is_file():
        raise SoundFontError(f"{path}: this is not a file; give an .sf2 or .sf3 file")
    try:
        with Path(path).open("rb") as file:
            header, size = file.read(4096), file.seek(0, os.SEEK_END)
    except OSError as error:
        raise SoundFontError(f"{path}: {error.strerror}") from None
    if header[:4] != b"RIFF" or header[8:12] != b"sfbk":
        raise SoundFontError(f"{path}: this is not a SoundFont (.sf2 or .sf3)")
    if size != (declared := int.from_bytes(header[4:8], "little") + 8):
        raise SoundFontError(f"{path}: this SoundFont is damaged: it has {size:,} bytes, and should have {declared:,}")
    return int.from_bytes(header.partition(b"ifil")[2][4:6], "little")


@contextmanager
def _without_stderr() -> Iterator[None]:
    """FluidSynth hands a damaged font to libinstpatch, which prints its own complaints."""
    with ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            kept = os.dup(2)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
