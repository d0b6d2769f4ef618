from collections.abc import Sequence

from frontwise._core.aliases import _Array

class Function:
    @staticmethod
    def from_graph(
        inputs: int,
        nodes: Sequence[tuple[str, Sequence[int], float]],
        tables: Sequence[Sequence[float]],
        outputs: Sequence[int],
        relaxed_outputs: int,
        /,
    ) -> Function: ...
    @staticmethod
    def from_parts(
        inputs: int, arguments: Sequence[tuple[int, int | None]], parts: Sequence[object], /
    ) -> Function: ...
    def __call__(self, inputs: _Array, /) -> _Array: ...
    def jacobian(self) -> tuple[list[tuple[int, int]], Function]: ...
