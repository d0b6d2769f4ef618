"""How much more accurately than its definition asks a problem is evaluated."""

from typing import Any, NamedTuple

from frontwise._support import checks


class Accuracy(NamedTuple):
    """Results and checkpoints store these fields by name."""

    tolerance_factor: float = 1.0
    """For rtol and every atol. RK4 takes more steps to match."""
    min_steps: int = 1
    """No step is longer than the final time over this."""
    in_python: frozenset[str] = frozenset()
    """The labels of functions that are called from Python, because their tapes proved wrong."""

    def to_record(self) -> dict[str, Any]:
        return {**self._asdict(), "in_python": sorted(self.in_python)}

    @classmethod
    def from_record(cls, record: Any) -> "Accuracy":
        return cls(
            min(checks.positive("tolerance_factor", record["tolerance_factor"]), 1.0),
            checks.count("min_steps", record["min_steps"], maximum=10**12),
            frozenset(map(str, record["in_python"])),
        )


AS_DEFINED = Accuracy()
