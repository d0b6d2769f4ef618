"""What to tell a user about the ways in which simulations have ended."""

from collections.abc import Callable, Mapping

from frontwise._core import JobStatus

_TOLERATED_STIFF_FRACTION = 0.1  # A few extreme candidates are no reason to change the method.
_FAILURES = {
    JobStatus.not_finite: (
        "the derivative, an integrand or a path constraint became NaN or infinite"
    ),
    JobStatus.step_too_small: (
        "the step size fell to nothing, as it does when the solution blows up"
    ),
    JobStatus.step_limit: (
        "max_steps ran out: the solution oscillates fast or chatters at a switch "
        "(raise max_steps, or smooth the switch)"
    ),
    JobStatus.too_stiff: "the model is too stiff for RK45 to finish within max_steps",
}


def failures(outcomes: Mapping[JobStatus, int], why_not_finite: Callable[[], str]) -> str:
    """Why simulations failed, the most frequent cause first; empty if none did."""
    causes = sorted(outcomes.keys() & _FAILURES.keys(), key=lambda cause: -outcomes[cause])
    return "; or ".join(
        _FAILURES[cause] + (f" ({why_not_finite()})" if cause == JobStatus.not_finite else "")
        for cause in causes
    )


def stiffness(outcomes: Mapping[JobStatus, int]) -> str:
    """Empty unless stiffness has lost a simulation or slowed a good fraction of them."""
    lost, total = outcomes.get(JobStatus.too_stiff, 0), sum(outcomes.values())
    stiff = lost + outcomes.get(JobStatus.finished_stiff, 0)
    if lost == 0 and stiff <= _TOLERATED_STIFF_FRACTION * total:
        return ""
    effect = f"{lost:,} failed for it" if lost else "the results are accurate, but slow to get"
    return (
        f"The model is stiff: stability, not accuracy, kept RK45's steps small in {stiff:,} of "
        f"{total:,} simulations, and {effect}. Use method='auto' or 'stiff', which take up to "
        "about 500 fully coupled states."
    )
