"""The test problems' sizes, bounds and fronts. The formulas are in cpp/problems/benchmarks."""

import functools
import inspect
from collections.abc import Callable

from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import cf, classics, dtlz, wfg, zdt

Factory = Callable[..., Benchmark]


def _family(factory: Factory, summaries: dict[int, str]) -> dict[str, Factory]:
    factories: dict[str, Factory] = {}
    for number, summary in summaries.items():
        numbered = factories[f"{factory.__name__}{number}"] = functools.partial(factory, number)
        numbered.__doc__ = f"{summary}\n\n{inspect.getdoc(factory)}"
    return factories


BENCHMARKS: dict[str, Factory] = {
    "schaffer": classics.schaffer,
    "fonseca": classics.fonseca,
    "kursawe": classics.kursawe,
    **_family(zdt.zdt, zdt.SUMMARIES),
    **_family(dtlz.dtlz, dtlz.SUMMARIES),
    **_family(wfg.wfg, wfg.SUMMARIES),
    **_family(cf.cf, cf.SUMMARIES),
}
