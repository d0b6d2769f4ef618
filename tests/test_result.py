import csv
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from matplotlib import pyplot
from support import wells_problem


def result_with(F, **options):
    """A result whose front is exactly these points."""
    F = np.array(F, dtype=float)
    problem = fw.Problem(lambda x: F[int(x[0])], [(0, len(F) - 1)], integer=True, **options)
    starts = np.arange(len(F))[:, None]
    return fw.solve(problem, initial=starts, evaluations=len(F), seed=7)


def read(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    return header, np.array(rows, dtype=float)


def test_the_choices_of_a_point_ignore_units_and_follow_the_senses():
    costs = np.array([[0, 1], [0.04, 0.5], [0.3, 0.3], [1, 0]])
    result = result_with(costs * [-1e6, 1e-3] + [5, 5], maximize=[True, False])
    assert (result.knee(), result.closest_to_ideal()) == (1, 2)
    assert (result.best([1, 0]), result.best([0, 1]), result.best([1, 2])) == (0, 3, 2)
    with pytest.raises(ValueError, match="weights must be 2 numbers"):
        result.best([1, -1])


@pytest.mark.parametrize("bend", [1, 2])
def test_a_front_without_a_bulge_has_its_knee_in_the_middle(bend):
    line = np.linspace(0, 1, 21)
    assert result_with(np.column_stack([line, 1 - line]) ** (1 / bend)).knee() == 10


def test_repr_sums_the_front_up():
    lines = repr(result_with([[9, 0], [8, -7], [0, -9]], names=["gain", "loss"], maximize=[1, 0]))
    heading, _, _, gain, loss = lines.splitlines()
    assert heading.startswith("3 points from Memetic after 3 evaluations")
    assert gain.split() == ["gain", "max", "9", "8", "0"]
    assert loss.split() == ["loss", "min", "-9", "-7", "0"]


def test_csv_holds_the_objectives_and_physical_controls_to_the_bit(tmp_path):
    problem = fw.get_problem("tumor_iii", intervals=3)
    result = fw.solve(problem, evaluations=2000, seed=0)
    result.to_csv(tmp_path / "front.csv")
    header, table = read(tmp_path / "front.csv")
    assert " ".join(header) == (
        "tumor_integral drug_integral drug[0] drug[1] drug[2] drug_switch[0] drug_switch[1]"
    )
    assert np.array_equal(table[:, :2], result.F)
    decision = problem.decode(result.X[-1])
    assert table[-1, 2:].tolist() == [*decision.controls[0], *decision.switching_times[0]]


def test_csv_names_stay_distinct_text(tmp_path):
    result_with([[1, 2, 3]], names=["=cmd()", 'heat, "°C"', "x[0]"]).to_csv(tmp_path / "a.csv")
    assert read(tmp_path / "a.csv")[0] == ["'=cmd()", 'heat, "°C"', "x[0]", "x[0]_2"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(file, text, **options):
        file.write_bytes(text[:3].encode())
        raise OSError("no space left")

    path = tmp_path / "front.csv"
    path.write_text("precious")
    monkeypatch.setattr(Path, "write_text", full_disk)
    with pytest.raises(OSError, match="no space"):
        result_with([[1, 2]]).to_csv(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]
    with pytest.raises(FileNotFoundError, match="no folder"):
        result_with([[1, 2]]).to_csv(tmp_path / "missing" / "front.csv")


def test_the_plot_shows_the_front_and_its_knee():
    result = fw.solve(wells_problem(names=["cost $_$", "mass"]), generations=20, seed=0)
    figure = result.plot()
    figure.canvas.draw()
    front, knee = figure.axes[0].collections
    assert np.array_equal(front.get_offsets(), result.F)
    assert np.array_equal(knee.get_offsets()[0], result.F[result.knee()])
    assert figure.axes[0].get_ylabel() == "mass (minimised)"
    pyplot.close(figure)


@pytest.mark.parametrize("objectives", [1, 3, 6])
def test_the_plot_names_any_number_of_objectives(objectives):
    figure = result_with(np.eye(objectives)).plot()
    figure.canvas.draw()
    texts = {text.get_text().replace("\n", " ") for text in figure.findobj(pyplot.Text)}
    assert {f"f{m + 1} (minimised)" for m in range(objectives)} <= texts
    pyplot.close(figure)
