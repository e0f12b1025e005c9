"""The `midi_receiver` fixture.

pytest loads this for every project in the environment, as `_synthrx.pytest_plugin`. So it must work with pytest 6, and
must not import `receiver` until the fixture is used: the project may have its own module of that name.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from functools import wraps
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from receiver.check.port import ReceiverPort

_own_modules: dict[str, ModuleType] = {}  # ours, while the project's are in `sys.modules`
_swapping = threading.RLock()
_is_swapped = False


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "midi_receiver(device, settings=None, via=None, before=()): the instrument behind the midi_receiver fixture",
    )


@pytest.fixture
def midi_receiver(request: pytest.FixtureRequest) -> Iterator[ReceiverPort]:
    """A mido port with a simulated instrument behind it. End the test with `midi_receiver.assert_conforms()`."""
    marker = request.node.get_closest_marker("midi_receiver")
    args, kwargs = (marker.args, marker.kwargs) if marker else ((), {})
    if hasattr(request, "param"):  # a device, by indirect parametrization
        args = (request.param,)
    test_file = Path(getattr(request, "path", None) or request.node.fspath)  # pytest 6 has only the second
    is_hidden = _project_has_own_receiver()

    def open_port() -> ReceiverPort:
        from receiver.check.config import read_config
        from receiver.check.port import ReceiverPort

        port_class = _swapping_subclass(ReceiverPort) if is_hidden else ReceiverPort
        return port_class(*args, **kwargs, config=read_config(test_file.parent))

    with (_with_own_modules(open_port) if is_hidden else open_port)() as port:
        yield port


def _project_has_own_receiver() -> bool:
    if "receiver" in sys.modules:
        origin = getattr(sys.modules["receiver"], "__file__", None)
    else:
        origin = getattr(find_spec("receiver"), "origin", None)
    return not origin or Path(origin).resolve().parent != Path(__file__).resolve().parent


def _swapping_subclass(port_class: type[ReceiverPort]) -> type[ReceiverPort]:
    """Any public method or property may import one of our modules, so each runs with ours in place."""
    members: dict[str, Any] = {}
    for name, member in vars(port_class).items():
        if isinstance(member, property) and member.fget:
            members[name] = property(_with_own_modules(member.fget))
        elif isinstance(member, FunctionType) and not name.startswith("_"):
            members[name] = _with_own_modules(member)
    return type(port_class.__name__, (port_class,), members)


def _with_own_modules(function: Callable[..., Any]) -> Callable[..., Any]:
    """While the function runs, the name `receiver` means our package. Before and after, it means the project's."""
    launcher = import_module("_synthrx")  # receiver/launcher.py
    packages, own_path = launcher.PACKAGES, launcher.own_search_path()

    def swap(modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
        names = [name for name in tuple(sys.modules) if name.startswith(packages) and name.split(".")[0] in packages]
        removed = {name: sys.modules.pop(name) for name in names}
        sys.modules.update(modules)
        return removed

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        __tracebackhide__ = True
        global _is_swapped
        with _swapping:
            if _is_swapped:
                return function(*args, **kwargs)
            theirs, their_path = swap(_own_modules), sys.path
            sys.path, _is_swapped = own_path, True
            try:
                return function(*args, **kwargs)
            finally:
                _own_modules.update(swap(theirs))
                sys.path, _is_swapped = their_path, False

    return call
