"""The `midi_receiver` fixture. pytest loads this for every project in the environment, so it imports nothing else."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from receiver.check.port import ReceiverPort


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "midi_receiver(device, settings=None, via=None, before=()): the instrument behind the midi_receiver fixture",
    )


@pytest.fixture
def midi_receiver(request: pytest.FixtureRequest) -> Iterator["ReceiverPort"]:
    """A mido port with a simulated instrument behind it. End the test with `midi_receiver.assert_conforms()`."""
    from receiver.check.config import read_config
    from receiver.check.port import ReceiverPort

    marker = request.node.get_closest_marker("midi_receiver")
    args, kwargs = (marker.args, marker.kwargs) if marker else ((), {})
    if hasattr(request, "param"):  # a device, by indirect parametrization
        args = (request.param,)
    with ReceiverPort(*args, **kwargs, config=read_config(request.path.parent)) as port:
        yield port
