"""Types of the native core, a file for each one in cpp/bindings."""

from frontwise._core.graph import *
from frontwise._core.nlp import *
from frontwise._core.ocp import *
from frontwise._core.operators import *
from frontwise._core.pareto import *
from frontwise._core.problems import *
from frontwise._core.search import *
from frontwise._core.shooting import *

class OutputError(ValueError): ...

def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
