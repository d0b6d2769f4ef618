"""The report's file, and its page in a real browser."""

import json
import re
import shutil

import frontwise as fw
import numpy as np
import pytest
from support import result_with, tank

HOSTILE = "</script><img src=x onerror=alert(1)>{{data}}%{x}"


@pytest.fixture(scope="module")
def result():
    return fw.solve(tank(), points=12, evaluations=3000, seed=2**64 - 1)


def data_of(result, path, **options):
    result.report(path, **options)
    element = re.search(
        r'id="data" type="application/json">(.*?)</script>', path.read_text("utf-8")
    )
    return json.loads(element[1])


def test_it_records_the_run_also_after_saving(result, tmp_path):
    result.save(tmp_path / "result.npz")
    data = data_of(result, tmp_path / "a.html")
    assert data == data_of(fw.load(tmp_path / "result.npz"), tmp_path / "b.html")
    record = dict(data["record"])
    assert (record["seed"], record["limits"]) == (str(2**64 - 1), "3,000 evaluations")
    assert record["solved by"].startswith(f"frontwise {fw.__version__}")
    assert "population=" in record["algorithm"]


def test_no_name_ends_the_data(tmp_path):
    data = data_of(result_with([[1]], names=[HOSTILE]), tmp_path / "a.html", title=HOSTILE)
    assert data["objectives"][0]["name"] == HOSTILE
    assert "<img src=x" not in (tmp_path / "a.html").read_text("utf-8")


def test_a_vast_front_is_thinned_and_says_so(result, tmp_path, monkeypatch):
    monkeypatch.setattr("frontwise._report.content._MAX_POINTS", 3)
    data = data_of(result, tmp_path / "a.html")
    assert {0, result.knee(), 11} <= set(data["indices"]) < set(range(12))
    assert "evenly chosen points" in data["summary"]


@pytest.fixture
def visit(tmp_path):
    """Opens a result's report without a network. The page may fetch nothing and raise nothing."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "This test needs Chromium: apt install chromium"
    path, faults = tmp_path / "report.html", []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))

        def visit(result):
            result.report(path)
            page.goto(path.as_uri())
            return page

        yield visit
    assert faults == []


def click_point(page, row):
    dot = page.locator("#front .trace").first.locator(".point").nth(row).bounding_box()
    page.mouse.click(dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2)
    wait_for_point(page, row)


def wait_for_point(page, row):
    page.locator("#chosen", has_text=re.compile(rf"^Point {row}\b")).wait_for()


def curves(page, part):
    return page.evaluate(f"[...document.getElementById('{part}').children].map(c => c.data[0])")


@pytest.mark.slow
def test_a_click_shows_that_points_values_controls_and_states(visit, result, tmp_path):
    page = visit(result)
    wait_for_point(page, result.knee())
    row = next(row for row in (2, 3) if row != result.knee())
    click_point(page, row)

    shown = page.locator("#values td:nth-child(2)").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(result.F[row], rel=1e-5)
    controls, decision = curves(page, "controls"), tank().decode(result.X[row])
    assert [curve["line"]["shape"] for curve in controls] == ["hv", "linear", "hv"]
    assert controls[0]["y"][:-1] == pytest.approx(decision.controls[0])
    assert controls[1]["y"] == pytest.approx(decision.controls[1])
    assert curves(page, "states")[0]["y"] == pytest.approx(
        tank().simulate(result.X[row]).states[:, 0]
    )

    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_text().startswith("start,end,'=pump,")
    assert np.array_equal(fw.read_front(download.value.path()), result.schedule(row).values)

    page.keyboard.press("ArrowRight")  # The first objective is maximised, and its best comes first.
    wait_for_point(page, row - 1)
    page.locator("#shortlist tbody tr").last.click()
    wait_for_point(page, 11)


@pytest.mark.slow
def test_names_stay_text_in_tables_and_charts(visit, result):
    page = visit(result)
    assert page.locator("#front .xtitle").text_content() == "<b>x</b> (maximised)"
    assert page.locator("#front .ytitle").text_content() == "=1+1 (minimised)"
    assert page.locator("#states .ytitle").text_content() == "<i>level</i>"
    assert page.locator("#values td").first.inner_text() == "<b>x</b> (maximised)"
    assert page.locator("main b, main i").count() == 0


@pytest.mark.slow
def test_with_more_objectives_the_axes_can_be_chosen(visit):
    names = [HOSTILE, "b", "c", "d"]
    result = result_with([[1, 5, 9, 0], [2, 3, 4, 5], [3, 1, 2, 9]], names=names)
    page = visit(result)
    page.locator("#axes select").first.select_option(label="d")
    assert page.evaluate("document.getElementById('front').data[0].x") == [0, 5, 9]
    click_point(page, 2)
    assert page.locator("#values td").first.inner_text() == f"{HOSTILE} (minimised)"
    assert page.locator("img").count() == 0


@pytest.mark.slow
def test_one_point_of_one_objective_has_a_page_too(visit):
    assert visit(result_with([[4.5]])).locator("#values td").nth(1).inner_text() == "4.5"
