"""Finds this package in a project that has its own module called `receiver` or `voices`.

This file is installed at the top level, as `_synthrx.py`, and not inside the package; after changing it, install again.
The `synthrx` command and the pytest plugin start from that name, so they never import the user's `receiver` in place
of ours, or ours in place of theirs.
"""

import os
import sys

PACKAGES = ("receiver", "voices")


def _has(folder: str, *parts: str) -> bool:
    return os.path.exists(os.path.join(folder, *parts))  # noqa: PTH110, PTH118 (pathlib is slow to import)


def _is_home(folder: str) -> bool:
    return _has(folder, "receiver", "ports", "standins")


def _hides_ours(folder: str) -> bool:
    has_namesake = any(_has(folder, f"{name}.py") or _has(folder, name, "__init__.py") for name in PACKAGES)
    return has_namesake and not _is_home(folder)


def own_search_path() -> list[str]:
    """`sys.path`, with the folders that would hide our packages moved to the end."""
    return sorted(sys.path, key=_hides_ours)


def main() -> None:
    sys.path[:] = own_search_path()  # the audio process and the worker processes inherit it
    from receiver.cli import main

    main()


if __name__ == "_synthrx":  # as a package with our folder, so that `_synthrx.pytest_plugin` can be imported
    __path__ = [os.path.join(folder, "receiver") for folder in sys.path if _is_home(folder)]  # noqa: PTH118
elif __name__ == "__main__":
    main()
