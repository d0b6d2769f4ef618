"""The packages that only some features need."""

import importlib
import sys
from typing import Any

_PURPOSES = {"matplotlib": "Plots need", "pandas": "Data frames need", "plotly": "Reports need"}


class MissingExtraError(ImportError):
    """Its message holds the command that installs the package."""


def require(module: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise  # It is installed, but broken.
        # A bare `pip` may belong to another environment.
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        command = f"{python} -m pip install {package}"
        raise MissingExtraError(
            f"{_PURPOSES[package]} {package}: {command}", name=package
        ) from None
