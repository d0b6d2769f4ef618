"""Builds `hand_written.cpp` for this processor, and calls it."""

import ctypes
import functools
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from peers.models import MODELS, Array

SOURCE = Path(__file__).with_suffix(".cpp")
LANES = 16


class _Job(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_size_t) for name in ("candidates", "intervals")),
        *((name, ctypes.c_double) for name in ("rtol", "atol")),
        *(
            (name, ctypes.c_void_p)
            for name in ("start", "final_times", "firsts", "slopes", "final_states")
        ),
    )


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        code, library = Path(folder, "code.o"), Path(folder, "library.so")
        flags = ["-std=c++17", "-O3", "-march=native", "-ffast-math", "-fPIC"]
        headers = f"-I{SOURCE.parents[2] / 'cpp'}"
        subprocess.run(["c++", *flags, headers, "-c", SOURCE, "-o", code], check=True)
        # Linking with -ffast-math would change the arithmetic of the whole process.
        subprocess.run(["c++", "-shared", code, "-o", library], check=True)
        return ctypes.CDLL(str(library))


def simulator(name: str, rtol: float, atol: float) -> Callable[[Array], Array]:
    model, integrate = MODELS[name], getattr(_library(), name)

    def simulate(X: Array) -> Array:
        if len(X) < LANES:
            raise ValueError(f"At least {LANES} candidates are needed; got {len(X)}.")
        profiles, final_states = model.profiles(X), np.empty((len(X), len(model.start)))
        arrays = (np.array(model.start), *profiles, final_states)
        job = _Job(len(X), model.intervals, rtol, atol, *(array.ctypes.data for array in arrays))
        integrate(ctypes.byref(job))
        return model.values(profiles[0], final_states)

    return simulate
