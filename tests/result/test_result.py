import csv
from pathlib import Path
from xml.etree import ElementTree

import frontwise as fw
import numpy as np
import pytest
from support import result_with


def read(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    return header, np.array(rows, dtype=float)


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


def test_the_data_frame_is_the_table_and_a_copy():
    result = result_with([[1, 2], [2, 1]], names=["=a", "b"])
    frame = result.to_dataframe()
    assert frame.to_dict("list") == {"=a": [1, 2], "b": [2, 1], "x[0]": [0, 1]}
    frame.iloc[0, 0] = 9
    assert result.F[0, 0] == 1


def test_the_notebook_view_lists_the_special_points_as_text():
    view = result_with([[0, 9], [1, 1], [9, 0]], names=["<b>x</b>", "y"])._repr_html_()
    rows = [[cell.text for cell in row] for row in ElementTree.fromstring(view).iter("tr")]
    assert rows[0][:3] == ["point", "<b>x</b> (minimised)", "y (minimised)"]
    assert rows[2] == ["1", "1", "1", "knee, closest to ideal"]
