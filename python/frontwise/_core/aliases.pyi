from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]
_Values: TypeAlias = tuple[_Array, _Array, _Array, _Array]  # F, G, H, CV
_Dimensions: TypeAlias = tuple[int, int, int]  # Objectives, inequalities, equalities.
_Annotate: TypeAlias = Callable[[BaseException, _Array], None]
