"""The import hook that puts the stand-ins in place of the libraries. Nothing more loads until a library does."""

from __future__ import annotations

import atexit
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec

from .environment import log

TYPE_CHECKING = False  # not from typing, which would slow the start of every Python program
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

_RTMIDI = ("rtmidi", "rtmidi._rtmidi", "rtmidi.midiconstants", "rtmidi.midiutil", "rtmidi.version")
# pygame.midi is plain Python above pygame.pypm, so it runs as it is.
_REPLACED = {**{name: name for name in _RTMIDI}, "pygame.pypm": "pypm"}
_MIDO_BACKEND = "mido.backends.backend"
_WITHOUT_STAND_IN = {"alsa_midi", "alsaseq", "jack", "pyo", "pypm", "rtmidi2", "rtmidi_python", "supriya_midi"}
_CTRL_BREAK_EVENT = 1
_kept: list[object] = []  # Windows calls the handler for as long as the program runs


def install() -> None:
    log("started", "Python")
    sys.meta_path.insert(0, _Finder())
    atexit.register(_log_crash)
    if sys.platform == "win32":
        import ctypes

        _kept.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(interrupt_on_break))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_kept[0], True)


def interrupt_on_break(event: int) -> bool:
    """Turns Ctrl-Break into Ctrl-C. Windows can send a process group only the first, which skips `finally`."""
    import signal

    if event == _CTRL_BREAK_EVENT:
        signal.raise_signal(signal.SIGINT)  # unlike a handler for SIGBREAK, this also ends a `time.sleep`
    return event == _CTRL_BREAK_EVENT


def _log_crash() -> None:
    """Python keeps an uncaught exception in `sys.last_value`, whichever `excepthook` has printed it."""
    if isinstance(getattr(sys, "last_value", None), Exception):  # a KeyboardInterrupt is not one
        log("crashed", "Python")


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in _REPLACED:
            return ModuleSpec(name, _Replacing(), is_package=name == "rtmidi")  # type: ignore[arg-type]
        if name in _WITHOUT_STAND_IN:
            log("unsupported", name)
        if name == _MIDO_BACKEND:
            others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
            spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
            if spec:
                spec.loader = _RedirectingMido(spec.loader)  # type: ignore[assignment]
            return spec
        return None


class _Replacing:
    """Loads a stand-in under the library's name."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f".{_REPLACED[module.__name__]}", __package__)


class _RedirectingMido:
    """Loads mido's `Backend` class, and makes it use our ports whichever backend it is given."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def load(backend: Any) -> None:
            backend._module = import_module(".mido_ports", __package__)  # noqa: SLF001 (mido has no public way)

        self._loader.exec_module(module)
        module.Backend.load = load
        log("loaded", "mido")
