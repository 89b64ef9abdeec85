import ast
import shutil
import subprocess
import sys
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


PACKAGE = Path(jit.__file__).parents[1]


@pytest.mark.parametrize("name", ["problem/laws.py", "problem/layout.py", "costing/term_kernels.py", "costing/jit.py"])
def test_a_change_to_anything_that_is_compiled_in_gives_another_cache(tmp_path, monkeypatch, name):
    copy = shutil.copytree(PACKAGE, tmp_path / "unbuild", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(jit, "__file__", str(copy / "costing/jit.py"))
    monkeypatch.setattr(jit.numba.config, "CACHE_DIR", str(tmp_path))
    before = jit.cache_folder.__wrapped__()
    (copy / "api.py").write_text("")
    assert jit.cache_folder.__wrapped__() == before
    (copy / name).write_text((copy / name).read_text("utf-8") + "\nCHANGED = 1\n", "utf-8")
    assert jit.cache_folder.__wrapped__() != before


def imports_of(tree):
    """By name, the file of the package that it is taken from."""
    nodes = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.module.startswith("unbuild")]
    return {one.name: PACKAGE.parent / f"{node.module.replace('.', '/')}.py" for node in nodes for one in node.names}


def test_what_a_kernel_imports_is_defined_in_a_file_of_the_cache_key():
    trees = {file: ast.parse(file.read_text("utf-8")) for file in jit.sources(PACKAGE)}
    taken = {pair for file, tree in trees.items() if "kernels" in file.name for pair in imports_of(tree).items()}
    assert ("NORMAL_REACH", PACKAGE / "problem/laws.py") in taken
    for name, file in taken:
        elsewhere = {other for other, source in imports_of(trees[file]).items() if source not in trees}
        statements = (node for node in trees[file].body if isinstance(node, ast.Assign))
        names = ({one.id for one in ast.walk(node) if isinstance(one, ast.Name)} for node in statements)
        assert not elsewhere & {name}.union(*(used for used in names if name in used)), (name, file)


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


def test_compiling_beforehand_leaves_no_kernel_out():
    script = """
import importlib, pathlib, unbuild.compiling
unbuild.compiling.compile_here()
root = pathlib.Path(unbuild.__file__).parent
for path in root.rglob("*kernels.py"):
    module = importlib.import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
    for name, one in vars(module).items():
        if getattr(one, "targetoptions", {}).get("nogil"):
            print(name, bool(one.overloads))
"""
    lines = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "uneven_costs True" in lines
    assert [line for line in lines.splitlines() if line.endswith("False")] == []
