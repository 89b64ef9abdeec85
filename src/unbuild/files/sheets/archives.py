"""Zip files, which are read in memory and never unpacked to disk."""

import contextlib
import io
import lzma
import unicodedata
import zipfile
import zlib
from pathlib import PurePosixPath

from unbuild.problem import limits
from unbuild.problem.faults import InputError, quoted, refusal

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


def _size(archive: zipfile.ZipFile) -> int:
    return sum(item.file_size for item in archive.infolist())


def _check_size(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise refusal("", f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB")


def opened(data: bytes) -> zipfile.ZipFile:
    """Refuses one past the limits from its list of contents alone."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if len(archive.infolist()) > limits.ZIPPED_FILES:
        raise refusal("", f"holds more than the limit of {limits.ZIPPED_FILES:,} files")
    _check_size(_size(archive))
    return archive


def members(data: bytes, suffixes: tuple[str, ...]) -> dict[str, bytes]:
    """By path, the files of those kinds. What a Mac or a spreadsheet leaves beside them does not count."""
    try:
        archive, found = opened(data), {}
        size = _size(archive)
        for item in _wanted(archive, suffixes):
            found[_name_of(item)] = content = archive.read(item)
            if content.startswith(b"PK\x03\x04"):
                _check_size(size := size + _size(opened(content)))
    except InputError:
        raise
    except _DAMAGE as error:
        raise refusal("", f"cannot be read as a zip file ({str(error)[:100]}); zip the files again") from None
    return dict(sorted(found.items()))


def _name_of(item: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and with accents apart from their letters."""
    with contextlib.suppress(UnicodeError):
        if not item.flag_bits & 0x800:
            return unicodedata.normalize("NFC", item.filename.encode("cp437").decode())
    return item.filename


def _wanted(archive: zipfile.ZipFile, suffixes: tuple[str, ...]) -> list[zipfile.ZipInfo]:
    found: dict[str, zipfile.ZipInfo] = {}
    for item in archive.infolist():
        path, name = PurePosixPath(item.filename.replace("\\", "/")), quoted(item.filename)
        if item.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$")):
            continue
        if len(path.parts) > limits.NESTING:
            raise refusal("", f"has folders nested past the limit of {limits.NESTING}")
        if path.suffix.lower() == ".zip":
            raise refusal("", f"holds another zip file, {name}; unpack that one first")
        if path.suffix.lower() not in suffixes:
            continue
        if item.flag_bits & 1:
            raise refusal("", "has a password; unpack it, or zip the files again without one")
        if item.file_size > limits.FILE_BYTES:
            raise refusal("", f"holds {name}, which is larger than the limit of {limits.FILE_BYTES // 10**6} MB")
        if found.setdefault(item.filename, item) is not item:
            raise refusal("", f"holds {name} twice; zip the files again")
    return list(found.values())
