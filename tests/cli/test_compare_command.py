import json
from pathlib import Path

import frontwise as fw
import pytest


def test_compare_writes_the_tables_that_python_gives_and_goes_on_from_them(run):
    command = "compare zdt1,cf1 --algorithms dehc smpso --seeds 2 --evaluations 5e2 --out study"
    status, output = run(f"{command} --indicators igd seconds")
    assert status == 0
    study = fw.compare(["zdt1", "cf1"], ["dehc", "smpso"], seeds=2, evaluations=500)
    assert str(study) in output
    assert Path("study/igd.md").read_text("utf-8") == study.table().to_markdown()
    assert Path("study/igd.tex").read_text() == study.table().to_latex()
    assert len(Path("study/igd-history.csv").read_text().splitlines()) == 1 + 2 * 2 * 2 * 10

    times = Path("study/seconds.csv").read_text()
    assert run(f"{command} --indicators seconds")[0] == 0
    assert Path("study/seconds.csv").read_text() == times
    status, output = run(f"{command} --paper")
    assert (status, "scale_objectives is True, not False" in output) == (2, True)


def test_compare_takes_problems_and_algorithms_from_files(run):
    Path("mine.py").write_text("def ends(problem, evaluations, seed):\n    return [[0], [1]]\n")
    status, output = run(
        "compare model.py:problem --algorithms mine.py:ends nsga2 --population 8 --seeds 4 "
        "--evaluations 40 --indicators hypervolume --baseline nsga2 --test t"
    )
    assert status == 0
    assert "mine.py:ends  2.100e-01" in output
    assert "mine.py:ends  0 / 0 / 1" in output


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--algorithms dhec", "Did you mean 'dehc'"),
        ("--algorithms dehc dehc", "appears twice"),
        ("--algorithms model.py", "model.py:NAME"),
        ("--algorithms dehc --indicators idg", "Unknown indicator 'idg'"),
        ("--algorithms dehc --indicators delta", "Use spread_is"),
        ("--algorithms dehc --baseline nsga2", "Unknown baseline"),
        ("--algorithms dehc --alpha 5", "between 0 and 1"),
        ("--algorithms dehc --out model.py", "cannot be written to"),
    ],
)
def test_compare_refuses_mistakes_before_any_run(run, options, message):
    status, output = run(f"compare dtlz2 --evaluations 1e12 {options}")
    assert (status, output.count("\n")) == (2, 1)
    assert message in output


def test_a_study_that_grows_keeps_its_earlier_tables(run):
    command = "compare zdt1 --algorithms dehc --evaluations 200 --out study --seeds"
    run(f"{command} 2")
    first = Path("study/igd.csv").read_text()
    assert "Moved study/igd.csv to study/earlier/igd.1.csv" in run(f"{command} 3")[1]
    assert Path("study/earlier/igd.1.csv").read_text() == first != Path("study/igd.csv").read_text()
    assert Path("study/igd.png").read_bytes().startswith(b"\x89PNG")


def test_json_holds_every_score(run):
    document = json.loads(
        run("compare zdt1 --algorithms dehc --seeds 2 --evaluations 200 --json")[1]
    )
    expected = fw.compare("zdt1", ["dehc"], seeds=2, evaluations=200).values("igd")
    assert document["indicators"]["igd"]["values"] == expected.tolist()


def test_a_study_from_when_auto_was_dehc_goes_on_as_that(run):
    dehc = {"auto": fw.DEHC.paper(20)}
    fw.compare("zdt1", dehc, seeds=1, evaluations=300, checkpoint="study/runs")
    options = "--paper --population 20 --seeds 2 --evaluations 300 --out study"
    status, output = run(f"compare zdt1 --algorithms auto {options}")
    assert status == 0
    assert str(fw.compare("zdt1", dehc, seeds=2, evaluations=300)) in output
    runs = Path("study/runs").rglob("*.json")
    assert [json.loads(file.read_text())["setup"]["method"] for file in runs] == ["dehc"] * 2
