"""The file that holds a result: a zip of one JSON record and of matrices in NumPy's format.

docs/saving.md describes it. Nothing in it is a pickle, and the zip's checksums reveal damage.
"""

import contextlib
import io
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._result.storage.errors import DamagedFile, NewerFormat, newer_format
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise._support.files import replacing

_FORMAT, _VERSION = "frontwise result", 1
_RECORD = "record.json"


def write(path: Path, record: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
    import json
    import zipfile

    with replacing(path) as draft, draft.open("wb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            text = json.dumps({"format": _FORMAT, "version": _VERSION, **record}, indent=1)
            archive.writestr(_RECORD, text)
            for name, array in arrays.items():
                content = io.BytesIO()
                np.save(content, np.ascontiguousarray(array, "<f8"), allow_pickle=False)
                archive.writestr(f"{name}.npy", content.getbuffer())
        if draft.is_file():  # Or a power cut could leave the new name with no content.
            file.flush()
            os.fsync(file.fileno())


def read(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    import json
    import zipfile

    with path.open("rb") as file, refusing_damage(path):
        if file.read(2) != b"PK":
            raise ValueError("it does not begin like one" if file.tell() else "it is empty")
        try:
            archive = zipfile.ZipFile(file)
        except zipfile.BadZipFile:
            raise ValueError("it is truncated") from None
        size = sum(entry.file_size for entry in archive.infolist())
        checks.within_limit("bytes in it", size, size_limits.FILE_BYTES)
        if _RECORD not in archive.namelist():
            raise KeyError(_RECORD)
        record = json.loads(archive.read(_RECORD))
        if record["format"] != _FORMAT:
            raise ValueError("it has another format")
        if checks.count("version", record["version"]) > _VERSION:
            raise newer_format(path, "format", record["version"])
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        return record, {name[:-4]: _array(archive.read(name)) for name in names}


def is_ours(path: Path) -> bool:
    """Whether the file is meant as a result, even if it is damaged. A workbook is a zip too."""
    if not path.is_file():  # A pipe can be read only once.
        return False
    with path.open("rb") as file:
        start = file.read(64)
    return start.startswith(b"PK") and _RECORD.encode() in start


@contextlib.contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    # The readers of zip, JSON and arrays have no one kind of exception for a broken file.
    try:
        yield
    except (MemoryError, NewerFormat):
        raise
    except Exception as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        finding = f"{path} is damaged, or is no result or checkpoint of frontwise"
        raise DamagedFile(f"{finding}: {cause or type(error).__name__}.") from None


def _array(content: bytes) -> Array:
    """Unlike `np.load`, this never takes more memory than the file holds."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, is_by_column, dtype = np.lib.format.read_array_header_1_0(stream)
    values = np.frombuffer(content, "<f8", offset=stream.tell())
    if dtype != "<f8" or len(values) != math.prod(shape):
        raise ValueError("an array is incomplete, or does not hold floats")
    return np.array(values.reshape(shape, order="F" if is_by_column else "C"), float, order="C")
