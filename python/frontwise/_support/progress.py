"""The progress bar of a run or a study."""

import sys
import time
from typing import Any

_DELAY_SECONDS = 1.0  # A shorter run needs no bar.


class Progress:
    """`wanted=None` shows the bar to a person watching, once the run has taken a while."""

    def __init__(self, wanted: bool | None, total: int | None, unit: str) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._enabled = is_watched if wanted is None else wanted
        self._show_at = time.monotonic() + (0.0 if wanted else _DELAY_SECONDS)
        self._leaves_bar = bool(wanted)
        self._total, self._unit = total, unit
        self._bar: Any = None

    def update(self, done: int) -> None:
        if self._bar is None and self._enabled and time.monotonic() >= self._show_at:
            from tqdm import tqdm

            self._bar = tqdm(
                total=self._total,
                initial=done,
                unit=f" {self._unit}",
                unit_scale=self._unit == "evaluations",
                leave=self._leaves_bar,
            )
        if self._bar is not None:
            self._bar.update(done - self._bar.n)

    def close(self, done: int) -> None:
        if self._bar is not None:
            self.update(done)
            self._bar.close()
