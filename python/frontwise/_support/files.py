"""Writing a file without ever leaving half of one."""

import glob
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_TOKEN_BYTES = 4  # Random, so that two writers of one file have different drafts.


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only if the block succeeds."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a directory; give the name of a file.")
    if target.exists() and not target.is_file():
        yield target  # A pipe or a device cannot be replaced.
        return
    target = target.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {target.name}: there is no folder {target.parent}.")
    draft = target.with_name(_draft_name(target, os.urandom(_TOKEN_BYTES).hex()))
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(target: Path) -> None:
    """Those that a process left when it was killed while writing."""
    real = target.resolve()
    before, _, after = _draft_name(real, "/").partition("/")
    any_token = "??" * _TOKEN_BYTES  # In hexadecimal.
    for draft in real.parent.glob(glob.escape(before) + any_token + glob.escape(after)):
        draft.unlink(missing_ok=True)


def _draft_name(target: Path, token: str) -> str:
    # Some writers take the format from the suffix.
    return f".draft-{zlib.crc32(os.fsencode(target.name)):08x}-{token}{target.suffix}"


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def require_absent(path: Path, advice: str) -> None:
    if path.exists():
        raise FileExistsError(f"{path} exists. {advice}")


def require_writable(label: str, folder: Path) -> None:
    """Before long work, so that its result cannot be lost for want of a place."""
    import tempfile

    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(f"{label} {folder} cannot be written to: {error.strerror}.") from None
