"""The races under pytest-benchmark, which can save our times and compare them between commits."""

import statistics
import time
from collections.abc import Callable

import pytest
from pytest_benchmark.fixture import BenchmarkFixture
from races import SECTIONS
from races.race import Race, Runner
from races.tables import rounded

RACES = {
    f"{name}: {race.work}: {race.rival}".replace("`", ""): race
    for name, section in SECTIONS.items()
    for race in section.races()
}


@pytest.mark.parametrize("race", RACES.values(), ids=list(RACES))
def test_race(race: Race, benchmark: BenchmarkFixture, report: Callable[[str], None]) -> None:
    ours, theirs, outputs = race.ours(), Runner(race.theirs(), time.perf_counter), []
    ours(0)
    benchmark.pedantic(lambda: outputs.append(ours(len(outputs))), setup=theirs.take_turn, rounds=5)
    verdict = race.judge(outputs, theirs.outputs)
    assert verdict.holds, verdict.text
    if benchmark.enabled:
        ratio = statistics.median(theirs.seconds) / benchmark.stats["median"]
        benchmark.extra_info.update(times_faster=ratio, results=verdict.text)
        report(f"{race.work} beside {race.rival}: {rounded(ratio)} times as fast; {verdict.text}")
