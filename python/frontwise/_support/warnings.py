"""The library's warnings."""

import sys
import warnings
from pathlib import Path

PACKAGE_DIRECTORY = str(Path(__file__).parents[1])


class TracingWarning(UserWarning):
    """A function cannot be compiled, so it is called from Python: correct, but much slower."""


class IntegrationWarning(UserWarning):
    """A model is too stiff for its method, or a simulation did not finish or was not confirmed."""


class SearchWarning(UserWarning):
    """A run found nothing feasible, its evaluations keep failing, or its checkpoint has trouble."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the user's line, however deep in the package the cause was found."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(PACKAGE_DIRECTORY):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
