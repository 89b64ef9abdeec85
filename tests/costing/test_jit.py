import shutil
import tempfile
from pathlib import Path

import pytest

from unbuild.costing import jit


def test_the_cache_falls_back_to_the_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(jit.numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = jit.cache_folder.__wrapped__()
    assert folder.is_dir()
    assert folder.parent.parent == tmp_path


def double(x):
    return 2 * x


def is_loaded():
    """Whether a new copy of the kernel comes from the cache. It must work either way."""
    compiled = jit.kernel(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    assert not is_loaded()
    return tmp_path


def zeroed(data):
    start = data.find(b"ELF") + 16
    return data[:start] + bytes(64) + data[start + 64 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[: len(data) // 2], zeroed])
def test_a_damaged_file_is_compiled_again_and_mended(cache, pattern, damage):
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_file_that_cannot_be_written_is_done_without(cache, pattern):
    (file,) = cache.rglob(pattern)
    file.unlink()
    file.mkdir()
    assert [is_loaded(), is_loaded()] == [False, False]


def test_a_folder_that_cannot_be_written_is_done_without(cache):
    (folder,) = cache.iterdir()
    shutil.rmtree(folder)
    folder.touch()
    assert [is_loaded(), is_loaded()] == [False, False]
    assert not list(Path(__file__).parent.rglob("*.nbi"))
