"""When a run is checked, what follows from a check, and what its result then says."""

from dataclasses import replace

import numpy as np

from frontwise._result import Result, Status
from frontwise._result.result import row_fields
from frontwise._result.verification import Verification, unverified
from frontwise._solving.endings import CONVERGED, STALLED, Ending
from frontwise._solving.evaluation import LocalEvaluation
from frontwise._solving.request import default_limits
from frontwise._solving.search import Limits, Search
from frontwise._solving.verification import effort
from frontwise._solving.verification.checker import Check, Checker
from frontwise._solving.verification.intervals import FEEDBACK_WARNING, checked_by_intervals
from frontwise._solving.verification.mending import find_remedy, is_repeatable, restarted
from frontwise._support.checks import Mask
from frontwise._support.warnings import IntegrationWarning, TracingWarning, warn

_MAX_MENDINGS = 4  # After which a search goes on. Each makes its evaluations dearer.
_MAX_CORRECTIONS = 2  # Of the front of a run that has ended.
# Of all evaluations. With fewer after a mending, the front is mostly that of the misled search.
_MIN_FRACTION_AFTER_MENDING = 0.2


class Verifier:
    """Only `check_early` and a run's own ending change the search, as they would in a longer run.

    At any other ending the front is corrected on a copy, so that a checkpoint goes on as if the
    run had never stopped. `spent` evaluations have gone into the same answer before this run.
    """

    def __init__(self, search: Search, evaluation: LocalEvaluation, spent: int) -> None:
        self._search, self._checker = search, Checker(evaluation, spent)
        self.complaint = ""
        """To be warned of once the result is safe."""

    @property
    def due_at(self) -> int | None:
        """The evaluations at which `check_early` is due, so that a mending leaves some budget."""
        search = self._search
        may_mend = search.mending.count < _MAX_MENDINGS and not search.mending.is_hopeless
        return effort.next_check(search) if may_mend and search.needs_verification else None

    def check_early(self) -> None:
        search = self._search
        if not search.run.needs_feedback:
            check = self._checker.check(search, is_early=True)
            if check.finding and (check.comparison is None or check.comparison.is_clear):
                self._mend(check)
        search.mending = search.mending._replace(checked_at=search.run.evaluations)

    def conclude(self, ending: Ending) -> Result | None:
        """None if the search has been mended, and is to go on."""
        search = self._search
        if search.run.needs_feedback:
            self.complaint = FEEDBACK_WARNING
            return checked_by_intervals(search, search.result(ending, True))
        check = self._checker.check(search)
        if not check.finding:
            return self._result(search, ending, check, self._lateness(ending))
        if ending is CONVERGED:  # The optimality test has been misled too.
            ending = STALLED
        if not is_repeatable(self._checker, search, check):
            reason = "the model gives other values each time that it is evaluated"
            return search.result(ending, True, unverified(reason, search.mending.count > 0))
        may_go_on = ending.is_by_itself and search.mending.count < _MAX_MENDINGS
        return None if may_go_on and self._mend(check) else self._corrected(ending, check)

    def _mend(self, check: Check) -> bool:
        search, checker, mended = self._search, self._checker, None
        if is_repeatable(checker, search, check):
            remedy = find_remedy(checker, search, check)
            if remedy.is_confirmed:
                mended = restarted(checker, search, check, remedy.accuracy, is_last=False)
        if mended is None:
            search.mending = search.mending._replace(is_hopeless=True)
            return False
        is_default = search.limits == default_limits(search.problem, search.algorithm)
        if check.disagreement is not None and is_default:
            # The default budget of a compiled problem would take hours in Python.
            assert search.limits.evaluations is not None
            wanted = mended.run.evaluations + mended.problem.evaluators.python_budget
            mended.limits = Limits(min(search.limits.evaluations, wanted))
        search.become(mended)
        _warn_if_tape_is_wrong(check)
        return True

    def _corrected(self, ending: Ending, check: Check) -> Result:
        """The front's points with their right values, where the search cannot go on."""
        search, checker, first = self._search, self._checker, check
        for _ in range(_MAX_CORRECTIONS):
            _warn_if_tape_is_wrong(check)
            remedy = find_remedy(checker, search, check)
            accuracy = remedy.accuracy
            if remedy.is_confirmed and check.accuracy is not None:  # Speed is no concern now.
                accuracy = accuracy._replace(
                    min_steps=max(accuracy.min_steps, check.accuracy.min_steps)
                )
            mended = restarted(checker, search, check, accuracy, is_last=True)
            if mended is None:
                return self._without(search, ending, check, np.ones(check.front_size, bool))
            search, check = mended, checker.check(mended, is_suspect=True)
            if not (check.finding and remedy.is_confirmed):
                break
        if check.finding:
            front = search.run.front(search.points)[0]
            broken = check.X[check.comparison.is_infeasible] if check.comparison else check.X[:0]
            is_broken = (front[:, np.newaxis] == broken).all(axis=2).any(axis=1)
            return self._without(search, ending, check, is_broken)
        is_surprising = checker.is_surprising(self._search, first)
        complaint = f"The search was misled: {first.finding}. {self._correction_text()}"
        return self._result(search, ending, check, complaint if is_surprising else "")

    def _correction_text(self) -> str:
        return (
            "The points now have their right values, and those that proved infeasible or dominated "
            f"are left out, but better ones may exist. {self._advice()}"
        )

    def _advice(self) -> str:
        setting = "more steps" if "steps" in self._search.problem.numerics else "a smaller rtol"
        return f"Go on with refine(problem, result), raise the limits, or give the model {setting}."

    def _lateness(self, ending: Ending) -> str:
        search = self._search
        mending, evaluations = search.mending, search.run.evaluations
        since = evaluations - mending.evaluations
        if not mending.count or ending.is_by_itself:
            return ""
        if since >= _MIN_FRACTION_AFTER_MENDING * evaluations:
            return ""
        return (
            f"The search was misled for all but its last {since:,} evaluations: {mending.finding}. "
            f"{self._correction_text()}"
        )

    def _without(self, search: Search, ending: Ending, check: Check, is_broken: Mask) -> Result:
        """For a front that no accuracy confirms."""
        self.complaint = (
            f"The front could not be confirmed: {check.finding}. Tighter integration did not "
            "settle it, so do not trust the values. The model may amplify errors, as an unstable "
            "or chaotic one does; then a schedule needs feedback, or a shorter final time."
        )
        verification = Verification(
            points=len(check.X),
            deviation=check.comparison and check.comparison.deviation,
            mended=search.mending.count > 0,
            message=self.complaint,
        )
        result = search.result(ending, True, verification)
        result = replace(result, **row_fields(result, ~is_broken))
        if len(result.X):
            return result
        message = f"{result.message} No point is feasible in a finer simulation."
        return replace(result, success=False, status=Status.INFEASIBLE, message=message)

    def _result(self, search: Search, ending: Ending, check: Check, complaint: str) -> Result:
        mending, count = search.mending, len(check.X)
        if check.unfinished and check.found is not None:
            complaint = (
                f"{check.unfinished:,} of the points could not be confirmed, because in a finer "
                f"simulation {check.found.cause}. {complaint}"
            ).strip()
        self.complaint = complaint
        sentences = [unverified(check.skipped).message if check.skipped else _agreement(check)]
        if count and not search.needs_verification:
            sentences = ["Verified: the values are those of the functions in Python."]
        if mending.count:
            sentences.append(_mending_text(search, with_finding=not complaint))
        verification = Verification(
            confirmed=count > 0 and not check.unfinished,
            points=count,
            deviation=check.comparison.deviation if check.comparison and count else None,
            mended=mending.count > 0,
            message=" ".join(filter(None, [*sentences, complaint])),
        )
        return search.result(ending, True, verification)

    def warn(self) -> None:
        if self.complaint:
            warn(self.complaint, IntegrationWarning)


def _agreement(check: Check) -> str:
    count, size = len(check.X), check.front_size
    if count == 0:
        return ""
    points = (
        f"a sample of {count:,} of the {size:,} points"
        if count < size
        else ("the point" if size == 1 else f"all {size:,} points")
    )
    if check.comparison is None:
        return f"Verified: the tape agrees with Python at {points}."
    return (
        f"Verified: a finer simulation of {points} agrees to "
        f"{check.comparison.deviation:.1g} of the objectives' {'ranges' if size > 1 else 'sizes'}."
    )


def _mending_text(search: Search, with_finding: bool) -> str:
    (factor, min_steps, in_python), mending = search.problem.accuracy, search.mending
    changes = [f"tolerances times {factor:.1g}"] * (factor < 1)
    changes += [f"at least {min_steps:,} steps"] * (min_steps > 1)
    changes += ["functions called from Python"] * bool(in_python)
    reason = f", because {mending.finding}" if with_finding else ""
    return (
        f"Mended after {mending.evaluations:,} evaluations, with {' and '.join(changes)}{reason}."
    )


def _warn_if_tape_is_wrong(check: Check) -> None:
    if check.disagreement is not None:
        warn(
            f"A compiled function proved wrong: {check.finding}. Make its result depend on its "
            "arguments and on constants alone. Until then it is called from Python, which is far "
            "slower.",
            TracingWarning,
        )
