"""Calls the functions of a `Problem`, and sorts what they return into F, G and H."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.cache import Compiled
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise._support.outputs import as_vector, read_matrix, read_vector, refuse_comparisons

_LABELS = {"F": "objectives", "G": "constraints", "H": "equalities"}


class FunctionValues:
    """How many values there are of each kind is learnt from the first output, and then binding."""

    def __init__(self, functions: Mapping[str, Any], vectorized: bool, n_obj: int | None) -> None:
        self._functions = {key: f for key, f in functions.items() if f is not None or key == "F"}
        for key, function in self._functions.items():
            checks.takes(_LABELS[key], function, ("x",))
        self._vectorized = vectorized
        self._widths: dict[str, int | None] = {"F": n_obj, "G": None, "H": None}
        self._rows_are_candidates = not vectorized

    @property
    def functions(self) -> list[Callable[..., Any]]:
        return list(self._functions.values())

    @property
    def n_obj(self) -> int | None:
        return self._widths["F"]

    @property
    def dimensions(self) -> tuple[int, int, int]:
        return self._widths["F"] or 0, self._widths["G"] or 0, self._widths["H"] or 0

    def trust_row_order(self) -> None:
        """For a function whose outputs are known not to be transposed, which saves a call."""
        self._rows_are_candidates = True

    def python_evaluator(self, variables: int) -> _core.Evaluator:
        # With nothing in between, the call of a lone function costs no more than the function.
        function = self._functions["F"] if len(self._functions) == 1 else self._call
        dimensions = (0, 0, 0) if None in self._widths.values() else self.dimensions
        return _core.PythonEvaluator(variables, function, self._read, self._vectorized, dimensions)

    def compile(self, probes: Array) -> Compiled[_core.Function | None]:
        from frontwise._tracing.compiler import compiling
        from frontwise._tracing.traced_function import Signature

        # As free variables, these are rebound to traceable copies while `all_values` is traced.
        objectives, constraints, equalities = map(self._functions.get, _LABELS)

        def all_values(x: Any) -> Any:
            rows = x[np.newaxis]
            functions = zip(_LABELS, (objectives, constraints, equalities), strict=True)
            output = _call_all(dict(functions), rows if self._vectorized else x)
            if x.dtype != object:
                return np.hstack(self._read(output, rows))[0]
            return [value for part in self._read_traced(output) for value in part]

        with compiling(self.functions, Signature((slice(None),), probes)) as (compiler,):
            part = compiler.add("The problem", all_values, None, shown=self._functions["F"])
        return Compiled(None if part.nodes is None else compiler.function([part]), [compiler])

    def _call(self, x: Array) -> dict[str, Any]:
        return _call_all(self._functions, x)

    def _by_kind(self, output: Any) -> Mapping[str, Any]:
        parts = output if isinstance(output, Mapping) else {"F": output}
        if "F" not in parts or not parts.keys() <= _LABELS.keys():
            raise _core.OutputError(
                f"objectives returned a dict with the keys {list(parts)}; expected 'F' (the "
                "objectives) and, if needed, 'G' (values <= 0) and 'H' (values = 0)."
            )
        return parts

    def _read(self, output: Any, x: Array) -> list[Array]:
        parts = self._by_kind(output)
        matrices = []
        for key, label in _LABELS.items():
            label = label if key in self._functions else f"objectives, under {key!r},"
            if key != "F":
                refuse_comparisons(label, parts.get(key))
            if key not in parts and not self._widths[key]:
                matrices.append(np.empty((len(x), 0)))
            elif self._vectorized:
                matrices.append(read_matrix(label, parts.get(key), len(x), self._widths[key]))
            else:
                matrices.append(read_vector(label, parts.get(key), self._widths[key])[np.newaxis])

        widths = [matrix.shape[1] for matrix in matrices]
        if not 1 <= widths[0] <= size_limits.OBJECTIVES:
            raise _core.OutputError(
                f"objectives returned {widths[0]:,} values for a candidate; expected at least 1, "
                f"and the limit is {size_limits.OBJECTIVES:,}."
            )
        if not self._rows_are_candidates and len(x) > 1 and len(x) in widths:
            # A square output may be a transposed one; one of another shape settles it.
            self._read(self._call(x[:1]), x[:1])
        self._rows_are_candidates = True
        self._widths = dict(zip(_LABELS, widths, strict=True))
        return matrices

    def _read_traced(self, output: Any) -> list[Any]:
        parts = self._by_kind(output)
        vectors = []
        for key, label in _LABELS.items():
            values = np.asarray(parts.get(key, []), dtype=object)
            row = values.reshape(-1) if self._vectorized else values
            vectors.append(as_vector(label, row, self._widths[key]))
        return vectors


def _call_all(functions: Mapping[str, Any], x: Array) -> dict[str, Any]:
    outputs = {key: f(x.copy()) for key, f in functions.items() if f is not None}
    if not isinstance(outputs["F"], Mapping):
        return outputs
    together = outputs.pop("F")
    for key in outputs.keys() & together.keys():
        raise _core.OutputError(
            f"objectives returned {key!r}, and {_LABELS[key]}= is given too. Use one of them."
        )
    return {**together, **outputs}
