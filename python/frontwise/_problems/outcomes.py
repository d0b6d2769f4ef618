"""What to tell a user about the ways in which simulations have ended."""

from collections.abc import Callable, Mapping

from frontwise._core import JobStatus, SingleShooting

_TOLERATED_STIFF_FRACTION = 0.1  # A few extreme candidates are no reason to change the method.
_FAILURES = {
    JobStatus.not_finite: (
        "the derivative, an integrand or a path constraint became NaN or infinite"
    ),
    JobStatus.step_too_small: (
        "the step size fell to nothing, as it does when the solution blows up"
    ),
    JobStatus.step_limit: (
        "max_steps ran out, as it does when the solution oscillates fast or switches ever faster"
    ),
    JobStatus.too_stiff: "the model is too stiff for RK45 to finish within max_steps",
}


def failures(evaluator: SingleShooting, where: Callable[[JobStatus, float, int], str]) -> str:
    """Why simulations failed, the most frequent cause first; empty if none did.

    `where` describes the first failure of a kind, from its time and the component to blame.
    """
    firsts = evaluator.first_failures()
    counts = evaluator.outcomes() if len(firsts) > 1 else {}
    causes = sorted(firsts, key=lambda cause: -counts.get(cause, 0))
    return "; or ".join(f"{_FAILURES[cause]} ({where(cause, *firsts[cause])})" for cause in causes)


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
