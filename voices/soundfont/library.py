"""Finds libfluidsynth and declares the functions that we call."""

import ctypes
import ctypes.util
import shutil
import sys
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from ctypes import c_char_p, c_double, c_float, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

FAILED = -1
_ERROR_LEVELS, _OTHER_LEVELS = (0, 1), (2, 3, 4)
_LOG_FUNCTION = ctypes.CFUNCTYPE(None, c_int, c_char_p, c_void_p)

# The result's type, then those of the arguments.
_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "new_fluid_settings": (c_void_p,),
    "delete_fluid_settings": (None, c_void_p),
    "fluid_settings_setint": (c_int, c_void_p, c_char_p, c_int),
    "fluid_settings_setnum": (c_int, c_void_p, c_char_p, c_double),
    "fluid_set_log_function": (c_void_p, c_int, c_void_p, c_void_p),
    "fluid_audio_driver_register": (c_int, c_void_p),
    "new_fluid_synth": (c_void_p, c_void_p),
    "delete_fluid_synth": (None, c_void_p),
    "fluid_synth_sfload": (c_int, c_void_p, c_char_p, c_int),
    "fluid_synth_get_sfont_by_id": (c_void_p, c_void_p, c_int),
    "fluid_synth_pin_preset": (c_int, c_void_p, c_int, c_int, c_int),  # new in 2.2
    "fluid_synth_cc": (c_int, c_void_p, c_int, c_int, c_int),
    "fluid_synth_set_gen": (c_int, c_void_p, c_int, c_int, c_float),
    "fluid_synth_start": (c_int, c_void_p, c_uint, c_void_p, c_int, c_int, c_int, c_int),
    "fluid_synth_stop": (c_int, c_void_p, c_uint),
    "fluid_synth_get_voicelist": (None, c_void_p, c_void_p, c_int, c_int),
    "fluid_synth_get_active_voice_count": (c_int, c_void_p),
    "fluid_synth_process": (c_int, c_void_p, c_int, c_int, c_void_p, c_int, c_void_p),
    "fluid_sfont_iteration_start": (None, c_void_p),
    "fluid_sfont_iteration_next": (c_void_p, c_void_p),
    "fluid_preset_get_banknum": (c_int, c_void_p),
    "fluid_preset_get_num": (c_int, c_void_p),
    "fluid_voice_get_id": (c_uint, c_void_p),
    "fluid_voice_is_playing": (c_int, c_void_p),
    "fluid_voice_gen_get": (c_float, c_void_p, c_int),
    "fluid_voice_gen_set": (None, c_void_p, c_int, c_float),
    "fluid_voice_update_param": (None, c_void_p, c_int),
}
_INSTALL_COMMANDS = {
    "apt-get": "sudo apt install libfluidsynth3",
    "dnf": "sudo dnf install fluidsynth-libs",
    "pacman": "sudo pacman -S fluidsynth",
    "zypper": "sudo zypper install libfluidsynth3",
}

errors: deque[str] = deque(maxlen=8)
"""FluidSynth's latest error messages, which it would otherwise print over the display."""

_keep_error = _LOG_FUNCTION(lambda _level, message, _data: errors.append(message.decode(errors="replace")))


class SoundFontError(Exception):
    """The library or the font cannot be used. The message is one line, for the user."""


class Instance:
    """One FluidSynth synth, without its own effects. It is freed with this object."""

    def __init__(self, settings: dict[str, float]) -> None:
        library = load_library()
        table = library.new_fluid_settings()
        for name, value in {"reverb.active": 0, "chorus.active": 0, "lock-memory": 0, **settings}.items():
            write = library.fluid_settings_setint if isinstance(value, int) else library.fluid_settings_setnum
            write(table, f"synth.{name}".encode(), value)
        self.pointer: int = library.new_fluid_synth(table)
        weakref.finalize(self, _delete, library, self.pointer, table).atexit = False  # a callback may still be running
        if not self.pointer:
            raise SoundFontError(f"FluidSynth cannot start: {'; '.join(errors)}")


@cache
def load_library() -> ctypes.CDLL:
    problem = "is not installed"
    for name in _library_names():
        with suppress(OSError):
            library = ctypes.CDLL(name)
            if all(hasattr(library, function) for function in _FUNCTIONS):
                return _prepared(library)
            problem = "is older than 2.2 here"
    raise SoundFontError(f"a SoundFont needs the FluidSynth library, which {problem}: {_install_advice()}")


def _library_names() -> Iterator[str]:
    if sys.platform == "win32":
        yield from filter(None, map(ctypes.util.find_library, ("libfluidsynth-3", "fluidsynth-3", "fluidsynth")))
        return
    if sys.platform == "darwin":  # Homebrew on Apple silicon and MacPorts are not on the loader's path
        yield from (f"{prefix}/lib/libfluidsynth.dylib" for prefix in ("/opt/homebrew", "/usr/local", "/opt/local"))
    yield from filter(None, [ctypes.util.find_library("fluidsynth")])
    yield from map(str, Path(sys.base_prefix, "lib").glob("libfluidsynth.*"))  # conda's


def _install_advice() -> str:
    if sys.platform == "win32":
        advice = "unzip it from github.com/FluidSynth/fluidsynth/releases, and add its bin folder to PATH"
    elif sys.platform == "darwin":
        advice = "brew install fluid-synth"
    else:
        commands = (command for program, command in _INSTALL_COMMANDS.items() if shutil.which(program))
        advice = next(commands, "install your system's fluidsynth package")
    return advice


def _prepared(library: ctypes.CDLL) -> ctypes.CDLL:
    for name, (result, *arguments) in _FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    for level in (*_ERROR_LEVELS, *_OTHER_LEVELS):
        library.fluid_set_log_function(level, _keep_error if level in _ERROR_LEVELS else None, None)
    library.fluid_audio_driver_register((c_char_p * 1)())  # none, or it would look at every sound card and server
    return library


def _delete(library: ctypes.CDLL, synth: int, settings: int) -> None:
    library.delete_fluid_synth(synth)
    library.delete_fluid_settings(settings)
