import frontwise as fw
import numpy as np
import pytest
from matplotlib import pyplot
from support import result_with, tank, wells_problem

LONG_NAMES = ["annual profit in $ per $ invested", "<b>x</b>", "_=1+1", "d", "e", "f"]


@pytest.fixture(autouse=True)
def closing():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def study():
    problems = {"zdt1": "zdt1", "void": wells_problem(constraints=lambda x: 1)}
    with pytest.warns(fw.SearchWarning):
        return fw.compare(problems, ["dehc", "boundary-mopso"], seeds=3, evaluations=600)


def legend_of(axes):
    legend = axes.get_legend() or axes.figure.legends[0]
    return [text.get_text() for text in legend.get_texts()]


def assert_nothing_is_clipped(axes):
    figure = np.ravel(axes)[0].figure
    figure.canvas.draw()
    labels = [axis.label for each in figure.axes for axis in each._axis_map.values()]
    for box in [figure.get_tightbbox().transformed(figure.dpi_scale_trans)] + [
        label.get_window_extent() for label in labels if label.get_text()
    ]:
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners())


def test_the_plot_shows_the_front_and_its_knee():
    result = fw.solve(wells_problem(names=["cost $_$", "mass"]), generations=20, seed=0)
    figure = result.plot()
    figure.canvas.draw()
    front, knee = figure.axes[0].collections
    assert np.array_equal(front.get_offsets(), result.F)
    assert np.array_equal(knee.get_offsets()[0], result.F[result.knee()])
    assert figure.axes[0].get_ylabel() == "mass (minimised)"


@pytest.mark.parametrize("objectives", [1, 3, 6])
def test_the_plot_names_any_number_of_objectives(objectives):
    figure = result_with(np.eye(objectives)).plot()
    figure.canvas.draw()
    texts = {text.get_text().replace("\n", " ") for text in figure.findobj(pyplot.Text)}
    assert {f"f{m + 1} (minimised)" for m in range(objectives)} <= texts


@pytest.mark.parametrize(
    ("objectives", "kind"), [(2, None), (3, None), (3, "scatter"), (3, "parallel"), (6, None)]
)
def test_long_names_and_odd_sizes_stay_inside_the_figure(objectives, kind):
    F = np.eye(objectives) * np.logspace(7, -6, objectives)
    assert_nothing_is_clipped(
        fw.plot.front(result_with(F, names=LONG_NAMES[:objectives]), kind=kind)
    )


def test_fronts_are_overlaid_on_a_reference_in_the_users_signs():
    result = result_with([[9, 7], [6, 2]], names=["gain", "cost"], maximize=[1, 0])
    _, mine = pyplot.subplots()
    fronts = {"ours": result, "theirs": [[5, 3]]}
    axes = fw.plot.front(fronts, reference=[[9, 1]], mark={"pick": -1}, ax=mine)
    assert axes is mine
    drawn = [each.get_offsets().tolist() for each in axes.collections]
    assert drawn == [[[9, 1]], [[9, 7], [6, 2]], [[5, 3]], [[6, 2]]]
    assert legend_of(axes) == ["reference", "ours", "theirs", "pick"]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("gain (maximised)", "cost (minimised)")


def test_some_objectives_can_be_picked_in_any_order():
    axes = fw.plot.front([[1, 2, 3, 4]], names=list("abcd"), objectives=["d", "b"])
    assert (axes.collections[0].get_offsets().tolist(), axes.get_xlabel()) == ([[4, 2]], "d")


def test_a_narrow_range_keeps_its_own_numbers_and_a_frame_its_names():
    axes = fw.plot.front(result_with([[99.99, 2], [99.992, 1]]).to_dataframe()[["f2", "f1"]])
    axes.figure.canvas.draw()
    assert axes.get_ylabel() == "f1"
    assert all(label.get_text().startswith("99.9") for label in axes.get_yticklabels())


def test_parallel_axes_have_the_best_at_one_end_whatever_the_sense():
    axes = fw.plot.front([[1, 10, 5, 7], [2, 30, 4, 7]], maximize=[False, True, False, False])
    assert [line.get_ydata().tolist() for line in axes.lines[:2]] == [[0, 1, 1, 0], [1, 0, 0, 0]]
    bests = [text.get_text() for text in axes.texts if text.get_position()[1] < 0]
    assert bests == ["1", "30", "4", "7"]


def test_controls_are_steps_or_lines_as_they_are():
    result = fw.solve(tank(), evaluations=500, seed=0)
    panels = fw.plot.trajectories(result, result.alternatives(3))
    styles = {panel.get_ylabel(): panel.lines[0].get_drawstyle() for panel in panels}
    assert styles == {
        "=pump (control)": "steps-post",
        "drain (control)": "default",
        "valve (control)": "steps-post",
        "<i>level</i>": "default",
    }
    course = tank().simulate(result.X[-1])
    assert np.array_equal(panels[-1].lines[-1].get_xydata(), np.c_[course.t, course.states])
    assert_nothing_is_clipped(panels)


def test_a_studys_curves_are_its_medians(study):
    steps, scores = study.history("igd")
    panels = fw.plot.convergence(study)
    assert [panel.get_title() for panel in panels] == ["zdt1", "void"]
    assert np.array_equal(panels[0].lines[1].get_xydata().T, [steps, np.median(scores[0, 1], 0)])
    assert_nothing_is_clipped(panels)


def test_boxes_show_every_seed_and_count_those_without_a_score(study):
    values, (zdt1, void) = study.values("igd"), fw.plot.boxes(study)
    assert np.array_equal([line.get_xdata() for line in zdt1.lines], values[0])
    assert void.get_yticklabels()[1].get_text() == "boundary-mopso\n(3 unscored)"
    assert_nothing_is_clipped(zdt1)


def test_a_runs_curve_ends_at_its_score():
    history, known = [], fw.get_problem("zdt1").pareto_front()
    result = fw.solve("zdt1", "nsga2", generations=9, callback=history.append, seed=0)
    (panel,) = fw.plot.convergence(history, reference=known, scale=False)
    expected = [900, fw.indicators.igd(result.F, known)]
    assert panel.lines[0].get_xydata()[-1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: fw.plot.front(r, kind="3d"), "shows 3 objectives, not 2"),
        (lambda r: fw.plot.front(r, kind="paralel"), "Did you mean 'parallel'"),
        (lambda r: fw.plot.front(r, reference=[[1, 2, 3]]), "reference has 3 objectives"),
        (lambda r: fw.plot.front(r, mark=2), "index of a point"),
        (lambda r: fw.plot.front(r.filter(at_most={"f1": -1})), "No point has f1"),
        (lambda r: fw.plot.front([[1, np.nan]]), "finite"),
        (lambda r: fw.plot.trajectories(r), "Only a ControlProblem"),
        (lambda r: fw.plot.convergence(r), "callback=history.append"),
        (lambda r: fw.plot.boxes(r), "what compare"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_empty_figure(draw, message):
    with pytest.raises((TypeError, ValueError), match=message):
        draw(result_with([[0, 1], [1, 0]]))
    assert pyplot.get_fignums() == []
