"""The folder of `frontwise solve --out`: what is written there, and when it may be replaced."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import frontwise
from frontwise._cli.output import Output, remark
from frontwise._cli.points import CHECKPOINT, REPORT, SAVED_RESULT
from frontwise._result.result import Result, provenance
from frontwise._result.storage.errors import CheckpointMismatch, with_advice
from frontwise._support.extras import MissingExtraError
from frontwise._support.files import replacing, require_absent, require_writable


def _save(result: Result, path: Path) -> None:
    result.save(path)  # First without the user's code, which may be what has ended the run.
    record = provenance(result).control_record
    if record is not None and not record.is_compiled and result.success:
        result.save(path, trajectories=True)


def _draw(result: Result, path: Path) -> None:
    from frontwise.plot._fronts import overview

    with replacing(path) as draft:
        overview(result, interactive=False).savefig(draft, dpi=150)


def _report(result: Result, path: Path) -> None:
    """Only a compiled model is simulated again. Otherwise the saved file has what could be had."""
    record = provenance(result).control_record
    is_compiled = record is not None and record.is_compiled
    (result if is_compiled else frontwise.load(path.with_name(SAVED_RESULT))).report(path)


FILES: dict[str, Callable[[Result, Path], None]] = {
    "front.csv": Result.to_csv,
    SAVED_RESULT: _save,
    "front.png": _draw,
    REPORT: _report,
}


class RunFolder:
    """Refuses before the run, so that no work is in vain."""

    def __init__(self, path: Path, overwrite: bool, resume: bool) -> None:
        self._path, self._checkpoint = path, path / CHECKPOINT
        has_checkpoint = self._checkpoint.is_file()
        if not overwrite and not (resume and has_checkpoint):
            advice = "Add --overwrite, or change --out."
            advice += " To go on with that run, add --resume." if has_checkpoint else ""
            advice = f"There is no {CHECKPOINT} to resume from. {advice}" if resume else advice
            for name in FILES:
                require_absent(path / name, advice)
        require_writable("--out", path)
        if resume and not has_checkpoint:
            remark(f"There is no {self._checkpoint} to resume from, so a new run begins.")
        self._starts_anew = overwrite and has_checkpoint
        self._goes_on = has_checkpoint and not overwrite  # Also if a run was killed.

    def solve(self, *arguments: Any, **options: Any) -> Result:
        old = self._checkpoint.with_name(f".replaced-{CHECKPOINT}")
        if self._starts_anew:
            self._checkpoint.replace(old)
        if self._goes_on:
            remark(f"Going on from {self._checkpoint}.")
        try:
            result = frontwise.solve(*arguments, **options, checkpoint=self._checkpoint)
            if len(result.X) == 0 and not self._goes_on:  # The mended problem can start afresh.
                self._checkpoint.unlink(missing_ok=True)
            return result
        except CheckpointMismatch as error:
            advice = "Repeat that run's options, or start anew with --overwrite."
            raise with_advice(error, advice) from None
        finally:
            # A mistake in the options must not cost the earlier run its checkpoint.
            if old.exists() and not self._checkpoint.exists():
                old.replace(self._checkpoint)
            old.unlink(missing_ok=True)

    def write(self, result: Result, output: Output) -> None:
        if len(result.X) == 0:
            if any((self._path / name).exists() for name in FILES):
                remark(f"Wrote nothing: the files in {self._path} are from an earlier run.")
            return
        self._path.mkdir(parents=True, exist_ok=True)
        lacks_extra = False
        for name, write in FILES.items():
            try:
                write(result, self._path / name)
                output.wrote(self._path / name)
            except MissingExtraError as error:
                (self._path / name).unlink(missing_ok=True)  # It would show the replaced front.
                remark(f"No {name}. {error}")
                lacks_extra = True
        if not result.success and self._checkpoint.exists():
            remark("To go on with this run, repeat the command with --resume.")
        elif lacks_extra:
            remark("After installing, repeat the command with --resume for the missing files.")
