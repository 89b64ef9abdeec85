"""Reads files within the size limit, and writes them whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from unbuild.problem import limits
from unbuild.problem.faults import InputError, in_file, refusal

AnyPath: TypeAlias = str | os.PathLike[str]


@contextmanager
def naming(path: AnyPath) -> Iterator[None]:
    """Names the file in every fault that is raised inside."""
    try:
        yield
    except InputError as error:
        raise in_file(error, os.fspath(path)) from None


def read_bytes(path: Path) -> bytes:
    too_large = refusal("", f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB", str(path))
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read(path.stat().st_size + 1 if path.is_file() else limits.FILE_BYTES + 1)
    except OSError as error:
        raise refusal("", f"cannot be read: {(error.strerror or str(error)).lower()}", str(path)) from None
    if len(data) > limits.FILE_BYTES:
        raise too_large
    return data


def _unwritable(path: Path, error: OSError) -> InputError:
    cause = (error.strerror or str(error)).lower()
    if not path.absolute().parent.is_dir():
        cause = f"the folder {path.parent} does not exist"
    elif isinstance(error, PermissionError):
        cause += " (is it open in another program?)"
    return refusal("", f"cannot be written: {cause}", str(path))


def _beside(target: Path) -> Path:
    return target.with_name(f".unbuild-{secrets.token_hex(6)}{target.suffix.lower()}")


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raises what writing would raise, as far as that can be known, and changes nothing."""
    try:
        if path.exists():
            if any(other.exists() and path.samefile(other) for other in inputs):
                raise refusal("", "is an input, and will not be written over; choose another name", str(path))
            if not path.is_file():
                raise refusal("", "cannot be written: it is not an ordinary file", str(path))
            path.open("r+b").close()
        trial = _beside(path.resolve())
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` once it is complete."""
    check_writable(path)
    target = path.resolve()
    temporary = _beside(target)
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file)
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal("", f"cannot be made a folder: {(error.strerror or str(error)).lower()}", str(path)) from None


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A temporary folder to fill, which becomes `path` once it is complete. Old files would mix with the new."""
    target = path.resolve()
    temporary = _beside(target)
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise refusal("", "is there already and is not an empty folder; choose a new name", str(path))
        temporary.mkdir()
        yield temporary
        if target.exists():
            for file in temporary.iterdir():
                file.rename(target / file.name)
        else:
            temporary.rename(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
