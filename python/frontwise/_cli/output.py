"""What a command prints: text for a person, or with `--json` one document for a program."""

import math
import os
import sys
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np


@dataclass
class Output:
    stream: TextIO
    is_json: bool
    document: dict[str, Any] = field(default_factory=dict)

    def say(self, text: object = "", **facts: Any) -> None:
        """The same news in both forms."""
        self.document |= facts
        if not self.is_json and text != "":
            self._print(str(text))

    def wrote(self, *paths: object) -> None:
        files = [*self.document.get("files", ()), *map(str, paths)]
        self.say(f"Wrote {', '.join(map(str, paths))}", files=files)

    def close(self) -> None:
        if self.is_json and self.document:
            import json

            self._print(json.dumps(_plain(self.document), allow_nan=False))

    def _print(self, text: str) -> None:
        """Neither an odd name nor a reader that has left, such as `head`, may cost the files."""
        encoding = self.stream.encoding or "utf-8"
        try:
            print(text.encode(encoding, "replace").decode(encoding), file=self.stream, flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())


def remark(text: str) -> None:
    """What is no part of the answer goes to stderr."""
    print(text, file=sys.stderr)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
