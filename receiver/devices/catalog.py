"""The names of the built-in devices: one for each folder with a chart. Cheap to import, for the sake of `--help`."""

from pathlib import Path

from receiver.errors import InputError

DEFAULT_DEVICE = "casio-pl40r"
# For a standard, the device whose tone list says what its bank and program numbers mean.
REFERENCE_DEVICES = {"GS": "roland-sc55", "XG": "yamaha-mu50"}
FOLDER = Path(__file__).parent
_FOUND = sorted(chart.parent.name.replace("_", "-") for chart in FOLDER.glob("*/chart.toml"))
DEVICES = (DEFAULT_DEVICE, *(name for name in _FOUND if name != DEFAULT_DEVICE))
FIRMWARES = tuple(name for name in DEVICES if (FOLDER / name.replace("-", "_") / "firmware.py").is_file())


def folder_of(device: str) -> Path:
    return FOLDER / device.replace("-", "_")


def full_name(short: str) -> str | None:
    """The device that a shortened name means: its model (`SC-55`), its initials (`gm`), or the start of either name."""
    word = _letters(short)
    spellings = {name: (_letters(name), _letters(name.partition("-")[2]), _initials(name)) for name in DEVICES}
    found = [name for name, each in spellings.items() if word in each] or [
        name for name, each in spellings.items() if any(spelling.startswith(word) for spelling in each)
    ]
    if len(word) < 2 or not found:
        return None
    if len(found) > 1:
        raise InputError(f"device {short!r} could be {' or '.join(found)}; give more of its name")
    return found[0]


def _letters(name: str) -> str:
    return name.lower().translate(str.maketrans("", "", "-_ "))


def _initials(name: str) -> str:
    return "".join(word[0] for word in name.split("-"))
