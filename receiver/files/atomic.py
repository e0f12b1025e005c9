"""Writing a file so that a full disk or Ctrl-C never leaves half of it in place of a good one."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from receiver.errors import InputError

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file with the same suffix, which becomes `path` if the block succeeds.

    A symbolic link is written through. A device or a pipe cannot be replaced, so it gets a copy of the finished file.
    """
    target = Path(path)
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "It is a folder")
        if not target.parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, f"There is no folder {target.parent}")
        special = str(target).startswith(_DESCRIPTORS) or (target.exists() and not target.is_file())
        with _copied_to(target) if special else _moved_to(Path(os.path.realpath(target))) as temporary:
            yield temporary
    except BrokenPipeError:
        raise  # the reader has gone, which the command line treats as a quiet end
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from error


@contextmanager
def _moved_to(target: Path) -> Iterator[Path]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only")
    temporary = target.with_name(f".{target.stem[:40]}.{os.urandom(4).hex()}.part{target.suffix[:20]}")
    temporary.touch(exist_ok=False)  # unlike mkstemp, this gives the permissions of any other new file
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _copied_to(target: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        temporary = Path(folder, f"output{target.suffix}")
        temporary.touch()
        yield temporary
        with temporary.open("rb") as source, target.open("ab") as sink:
            shutil.copyfileobj(source, sink)
