"""Why a stored result, checkpoint or run of a study is refused. The file is left as it was."""

from frontwise._support.warnings import SearchWarning


class CheckpointMismatch(ValueError):
    """A checkpoint is whole, but belongs to another problem or to other settings."""

    _finding = ""


class DamagedFile(ValueError):
    """A file is truncated or corrupt, or is not what frontwise stores there."""


class NewerFormat(ValueError):
    """A file is whole, and needs a later release. It must not be taken for a damaged one."""


class CheckpointWarning(SearchWarning):
    """Unlike other warnings of a search, it is not repeated in the result's message."""


def mismatch(finding: str, advice: str) -> CheckpointMismatch:
    error = CheckpointMismatch(f"{finding} {advice}")
    error._finding = finding
    return error


def with_advice(error: CheckpointMismatch, advice: str) -> CheckpointMismatch:
    """The same finding, for a caller that has other remedies."""
    return mismatch(error._finding or str(error), advice)


def newer_format(path: object, what: str, version: int) -> NewerFormat:
    return NewerFormat(f"{path} has {what} version {version}; it needs a newer frontwise.")
