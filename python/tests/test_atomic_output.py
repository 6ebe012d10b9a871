# SPDX-License-Identifier: GPL-3.0-or-later
import errno
import os
import resource
import threading

import numpy as np
import pytest
from gnuradio.permcode._atomic import atomic_output
from gnuradio.permcode.recordings import create_recording


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    return tmp_path / "old"


def test_an_interruption_leaves_only_the_old_file(tmp_path, old):
    with pytest.raises(KeyboardInterrupt), atomic_output(old) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert old.read_bytes() == b"old"
    assert os.listdir(tmp_path) == ["old"]


def test_keeps_a_link_and_the_permissions(tmp_path, old):
    old.chmod(0o640)
    (tmp_path / "link").symlink_to(old)
    with atomic_output(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o640)


def test_writes_into_a_fifo(tmp_path):
    fifo, received = tmp_path / "fifo", []
    os.mkfifo(fifo)
    listener = threading.Thread(target=lambda: received.append(fifo.read_bytes()))
    listener.start()
    with atomic_output(fifo) as file:
        file.write(b"new")
    listener.join()
    assert received == [b"new"] and fifo.is_fifo()


def test_appends_to_an_open_descriptor(old):
    with open(old, "ab") as log, atomic_output(f"/dev/fd/{log.fileno()}") as file:
        file.write(b"new")
    assert old.read_bytes() == b"oldnew"


@pytest.mark.parametrize("name", ["", "missing/file"])
def test_errors_name_the_output(tmp_path, name):
    with pytest.raises(OSError) as caught, atomic_output(tmp_path / name):
        pass
    assert caught.value.filename == str(tmp_path / name)


@pytest.mark.parametrize("extension", ["wav", "flac", "ogg", "cu8", "sigmf-data"])
def test_running_out_of_space_leaves_the_old_recording(tmp_path, old, extension):
    path = old.rename(tmp_path / f"old.{extension}")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20000, limits[1]))
    try:
        with pytest.raises(OSError) as caught, create_recording(path, 8000) as writer:
            writer.write(np.random.default_rng(1).uniform(-1, 1, 200000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (caught.value.errno, caught.value.filename) == (errno.EFBIG, str(path))
    assert path.read_bytes() == b"old"
    assert os.listdir(tmp_path) == [path.name]
