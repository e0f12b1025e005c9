import os
import stat
import subprocess
import sys
import threading

import pytest

from receiver.errors import InputError
from receiver.files.atomic import atomic_path

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def good(tmp_path):
    (tmp_path / "song.wav").write_text("good")
    return tmp_path / "song.wav"


def write(path):
    with atomic_path(path) as temporary:
        temporary.write_text("new")


def test_the_file_changes_only_at_the_end(good):
    with atomic_path(good) as temporary:
        temporary.write_text("new")
        assert (good.read_text(), temporary.suffix) == ("good", ".wav")
    assert (good.read_text(), list(good.parent.iterdir())) == ("new", [good])


def test_ctrl_c_keeps_the_good_file(good):
    with pytest.raises(KeyboardInterrupt), atomic_path(good) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (good.read_text(), list(good.parent.iterdir())) == ("good", [good])


@posix
def test_running_out_of_room_keeps_the_good_file(good):
    code = """
import resource, sys
from receiver.files.atomic import atomic_path
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
with atomic_path(sys.argv[1]) as temporary:
    temporary.write_bytes(bytes(5000))
"""
    errors = subprocess.run([sys.executable, "-c", code, good], capture_output=True, text=True).stderr
    assert errors.endswith(f"InputError: cannot write {good}: File too large\n")
    assert (good.read_text(), list(good.parent.iterdir())) == ("good", [good])


@posix
def test_permissions_are_kept_and_a_new_file_gets_the_usual_ones(good):
    write(good.with_name("new"))
    assert good.with_name("new").stat().st_mode == good.stat().st_mode
    good.chmod(0o640)
    write(good)
    assert stat.S_IMODE(good.stat().st_mode) == 0o640


@posix
def test_a_link_is_written_through(good):
    link = good.with_name("link.wav")
    link.symlink_to(good)
    write(link)
    assert (link.is_symlink(), good.read_text()) == (True, "new")


@posix
def test_a_pipe_is_filled_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    write(pipe)
    reader.join(10)
    assert (received, pipe.is_fifo()) == (["new"], True)


@pytest.mark.parametrize(("name", "cause"), [("missing/out.wav", "There is no folder"), (".", "It is a folder")])
def test_an_impossible_target_is_refused_before_any_work(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause), atomic_path(tmp_path / name):
        pytest.fail("the block ran")
