"""Populations. They store columns, so that no generation makes an object for each member."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from frontwise._problems.pymoo_problem import stacked

EQUALITY_TOLERANCE = 1e-4


class _Columns(dict[str, Any]):
    """Shared by a population and its selections, so that a change to one shows in the other."""

    size = 0


class Population:
    """Candidates with their values: `len`, indexing, masks, `get` and `set`."""

    def __init__(self, individuals: Any = None) -> None:
        members = [individuals] if isinstance(individuals, Individual) else individuals
        parts = [member._population for member in (() if members is None else members)]
        self._fill(_merged(parts), len(parts))

    def _fill(self, columns: Mapping[str, Any], size: int) -> None:
        self._columns = _Columns(columns)
        self._columns.size = size
        self._rows = np.arange(size)

    @classmethod
    def new(cls, *args: Any, **kwargs: Any) -> "Population":
        """From columns: `Population.new("X", X)` or `Population.new(X=X)`."""
        columns = _by_key(args, kwargs)
        return cls.empty(len(next(iter(columns.values()), ()))).set(**columns)

    @classmethod
    def empty(cls, size: int = 0) -> "Population":
        return population_of({}, size, cls)

    @classmethod
    def create(cls, *individuals: "Individual") -> "Population":
        return cls(individuals)

    @classmethod
    def merge(cls, *parts: Any) -> "Population":
        """A copy of the members of all, in order."""
        populations = [as_population(part) for part in parts if part is not None]
        return population_of(_merged(populations), sum(map(len, populations)), cls)

    def get(self, *keys: str, to_numpy: bool = True) -> Any:
        """An array with a row per member, or a tuple of them for several keys."""
        columns = [self._column(key) if to_numpy else list(self._column(key)) for key in keys]
        return columns[0] if len(keys) == 1 else tuple(columns)

    def set(self, *args: Any, **kwargs: Any) -> "Population":
        """Takes a value for each member, or one number or text for all."""
        for key, given in _by_key(args, kwargs).items():
            is_single = isinstance(given, str) or not hasattr(given, "__len__")
            values = stacked([given] * len(self) if is_single else given)
            if len(values) != len(self):
                raise ValueError(f"{key!r} has {len(values)} rows; expected {len(self)}.")
            self._write(key, values)
        return self

    def has(self, key: str) -> bool:
        return key in self._columns or key in _DERIVED

    def copy(self) -> "Population":
        return Population.merge(self)

    @property
    def size(self) -> int:
        return len(self)

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator["Individual"]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        rows = self._rows[index]
        selection = Population.__new__(Population)
        selection._columns, selection._rows = self._columns, np.atleast_1d(rows)
        return selection if np.ndim(rows) else Individual._of(selection)

    def __repr__(self) -> str:
        return f"<Population of {len(self)}: {', '.join(self._columns)}>"

    def _column(self, key: str) -> Any:
        if key in self._columns:
            return self._columns[key][self._rows]
        if key in ("X", "F", "G", "H"):
            return np.empty((len(self), 0))
        return _DERIVED[key](self) if key in _DERIVED else np.full(len(self), None)

    def _write(self, key: str, values: Any) -> None:
        columns = self._columns
        shape = (columns.size, *values.shape[1:])
        if np.bincount(self._rows, minlength=columns.size).all():  # No old value is left.
            column = np.empty(shape, values.dtype)
        elif key in columns:
            column = columns[key].astype(np.result_type(columns[key], values), copy=False)
        else:
            column = _blank(shape, values)
        column[self._rows] = values
        columns[key] = column


class Individual:
    """One member of a population: `X`, `F`, `G`, `H`, `CV`, `feas`, `get` and `set`."""

    _population: Population

    def __init__(self, **values: Any) -> None:
        vars(self)["_population"] = Population.empty(1)
        for key, value in values.items():
            self.set(key, value)

    @classmethod
    def _of(cls, population: Population) -> "Individual":
        individual = cls.__new__(cls)
        vars(individual)["_population"] = population
        return individual

    def get(self, *keys: str) -> Any:
        columns, (row,) = self._population._columns, self._population._rows
        # A stored row is no copy, so that `individual.X[0] = 1` takes effect.
        values = [columns[k][row] if k in columns else self._population.get(k)[0] for k in keys]
        return values[0] if len(keys) == 1 else tuple(values)

    def set(self, key: str, value: Any) -> "Individual":
        self._population.set(key, [value])
        return self

    def has(self, key: str) -> bool:
        return self._population.has(key)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not (name in ("X", "F", "G", "H") or self.has(name)):
            raise AttributeError(f"An Individual has no {name!r}.")
        return self.get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self.set(name, value)


def population_of(
    columns: Mapping[str, Any], size: int, kind: type[Population] = Population
) -> Population:
    """Takes the columns as they are, with no check and no copy."""
    population = kind.__new__(kind)
    population._fill(columns, size)
    return population


def stored_columns(population: Population) -> dict[str, Any]:
    """Those that were set, not derived. They hold the rows of the whole, not of a selection."""
    return population._columns


def lacks_values(population: Population) -> Any:
    """Which members have not been evaluated."""
    size = len(population)
    return np.isnan(population._column("F").astype(float).reshape(size, -1 if size else 0)).all(1)


def as_population(source: Any) -> Population:
    if isinstance(source, Population):
        return source
    if isinstance(source, Individual):
        return source._population
    if len(source) and isinstance(source[0], Individual):
        return Population(source)
    return Population.new(X=np.atleast_2d(source))


def stack(*arrays: Any, flatten: bool = True) -> Any:
    """The rows of all, or with `flatten=False` the arrays along a new first axis."""
    return np.vstack(arrays) if flatten else np.stack(arrays)


def _violation(population: Population) -> Any:
    G, H = (np.c_[population._column(key)].astype(float) for key in "GH")
    excess = np.hstack([G, np.abs(H) - EQUALITY_TOLERANCE])
    return np.maximum(excess, 0).sum(axis=1, keepdims=True)


_DERIVED: dict[str, Callable[[Population], Any]] = {
    "CV": _violation,
    "cv": lambda population: population.get("CV")[:, 0],
    "FEAS": lambda population: population.get("CV") <= 0,
    "feasible": lambda population: population.get("FEAS"),
    "feas": lambda population: population.get("CV")[:, 0] <= 0,
    "x": lambda population: population.get("X"),
    "f": lambda population: population.get("F")[:, 0],
}


def _by_key(args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    if len(args) % 2:
        raise TypeError('Expected keys and values in turn, such as ("X", X, "F", F).')
    return dict(zip(args[::2], args[1::2], strict=True)) | kwargs


def _blank(shape: tuple[int, ...], like: Any) -> Any:
    return np.full(shape, np.nan if like.dtype.kind in "iuf" else None)


def _merged(parts: list[Population]) -> dict[str, Any]:
    columns = {}
    for key in dict.fromkeys(key for part in parts for key in part._columns):
        like = next(part._column(key) for part in parts if key in part._columns)
        if key in _DERIVED and not all(key in part._columns for part in parts):
            continue
        blocks = [
            part._column(key)
            if key in part._columns
            else _blank((len(part), *like.shape[1:]), like)
            for part in parts
            if len(part)
        ]
        columns[key] = np.concatenate(blocks or [like])
    return columns
