"""What a result records of the check of its points."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Verification:
    """Whether an independent, finer evaluation gave a result's values. See docs/verification.md."""

    confirmed: bool = False
    """Whether points were checked, and all of them agreed."""
    points: int = 0
    """How many were checked: all of the run's front, a sample if the model is costly, or none."""
    deviation: float | None = None
    """The largest difference in an objective, as a fraction of its range, if any was measured."""
    mended: bool = False
    """Whether the run went over to tighter integration, or from a tape to Python."""
    message: str
    """The same for a person, with any cause and advice. Its wording may change."""

    def __str__(self) -> str:
        return self.message


def unverified(reason: str, mended: bool = False) -> Verification:
    return Verification(mended=mended, message=f"Not verified: {reason}.")
