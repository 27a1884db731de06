import html

import numpy as np
import pytest

import irs_dash as irs

SCENARIO = irs.Scenario(n=12, direct_loss_db=10)


def by_name(figure):
    return {trace.name: trace for trace in figure.data if trace.showlegend is not False}


def test_a_sweep_plots_its_means_inside_its_bands():
    curves = irs.sweep(SCENARIO, "chi", [0, 0.5], draws=9)
    figure = irs.plot(curves, "power_w")
    assert list(by_name(figure)["OPA"].y) == list(curves.mean("opa", "power_w"))
    assert (by_name(figure)["Exact"].mode, by_name(figure)["B&B"].mode) == ("lines", "markers")
    assert figure.data[0].y[0] == curves.mean("exact", "power_w")[0] + curves.ci("exact", "power_w")[0]


def test_a_search_plots_against_the_exact_optimum():
    assert by_name(irs.plot(irs.solve(SCENARIO, "bnb")))["Exact optimum"].y[0] == irs.solve(SCENARIO).ee


def test_other_results_plot_and_display():
    best, checked = irs.solve(SCENARIO), irs.robustness(SCENARIO)
    assert len(by_name(irs.plot(best))["On"].x) == best.elements_on
    assert sum(by_name(irs.plot(checked))["Robust design"].y) == pytest.approx(100)
    assert f"<td>{best.ee:#.5g}</td>" in best._repr_html_()
    assert "Trusting" in checked._repr_html_()
    with pytest.raises(ValueError, match="cannot be plotted"):
        irs.plot(SCENARIO)


def all_on(problem):
    return irs.Design(problem.p_max_w, np.ones(problem.scenario.n))


def notes(figure):
    texts = [mark.text for mark in figure.layout.annotations if mark.name == "notes"]
    return html.unescape(" ".join(texts).replace("-<br>", "-").replace("<br>", " "))


def test_values_are_drawn_in_order_with_an_own_solver():
    curves = irs.sweep(SCENARIO, "chi", [0.9, 0.1, 0.5], draws=5, methods=["mparea", "exact", all_on])
    drawn = by_name(irs.plot(curves))
    assert drawn["Exact"].x == (0.1, 0.5, 0.9)
    assert list(drawn["Exact"].y) == list(curves.mean("exact")[[1, 2, 0]])
    assert drawn["all_on"].y == pytest.approx(drawn["MPAREA"].y)
    assert list(by_name(irs.plot(curves, method=all_on))) == ["all_on"]


@pytest.mark.parametrize(
    ("name", "values", "word"),
    [
        ("xi", [None, 0, 2e-7, 1e-7], "from τ"),
        ("xi", [1e-9, None, 1e-8, 1e-7], "from τ"),
        ("nmse_db", [None, -30, -20], "off"),
        ("snr_min_db", [-3, None], "from χ"),
    ],
)
def test_an_unset_value_stands_apart_without_flattening_the_axis(name, values, word):
    curves = irs.sweep(SCENARIO, name, values, draws=3, methods="exact")
    figure = irs.plot(curves)
    *known, gap, unset = by_name(figure)["Exact"].x
    spread = np.log10 if figure.layout.xaxis.type == "log" else np.asarray
    first, last, apart = spread([known[0], known[-1], unset])
    assert gap is None
    assert 0 < apart - last <= (last - first or abs(last))
    assert by_name(figure)["Exact"].y[-1] == curves.mean("exact")[values.index(None)]
    assert figure.layout.xaxis.ticktext[-1] == word


def test_a_flag_is_swept_with_its_note():
    curves = irs.sweep(SCENARIO, "direct_blocked", [True, False], draws=3, methods="exact")
    figure = irs.plot(curves)
    assert figure.layout.xaxis.ticktext == ("no", "yes")
    assert by_name(figure)["Exact"].y[0] == curves.mean("exact")[1]
    assert curves.notes[0] in notes(figure)


def test_a_heat_map_holds_each_cells_own_answer():
    curves = irs.sweep(SCENARIO, ("eta", "snr_min_db"), ([1, 0.5, 0.7], [60, -5]), draws=1)
    heat = irs.plot(curves, method="opa").data[0]
    assert (heat.x, heat.y) == ((0.5, 0.7, 1), (-5, 60))
    expected = [irs.solve(SCENARIO.replace(eta=eta, snr_min_db=-5), "opa").ee for eta in heat.x]
    assert list(heat.z[0]) == pytest.approx(expected)
    assert list(heat.z[1]) == [None] * 3


def test_a_position_map_has_x_across_and_both_ends_drawn_in():
    scenario = SCENARIO.replace(chi=0, rx_y_m=7)
    figure = irs.plot(irs.sweep(scenario, ("irs_y_m", "irs_x_m"), ([3, 9], [10, 20, 30]), draws=1))
    assert figure.data[0].z[1][2] == pytest.approx(irs.solve(scenario.replace(irs_x_m=30, irs_y_m=9)).ee)
    ends = {trace.name: (trace.x[0], trace.y[0]) for trace in figure.data}
    assert (ends["Transmitter"], ends["Receiver"]) == ((0, 0), (80, 7))
    assert figure.layout.xaxis.range[0] < 0 < 80 < figure.layout.xaxis.range[1]


def test_a_cdf_counts_the_draws_at_or_below_each_value():
    curves = irs.sweep(SCENARIO, "chi", [0.1, 0.4, 0.9], draws=12, methods="exact", keep_draws=True)
    for at, chi in (({}, 0.4), ({"at": 0.3 * 3}, 0.9)):
        scenario = SCENARIO.replace(chi=chi)
        each = np.array([irs.solve(scenario, channel=row).ee for row in irs.draw_channels(scenario, 12)])
        (trace,) = irs.plot(curves, kind="cdf", **at).data
        assert list(trace.y[1:]) == pytest.approx([(each <= x * (1 + 1e-12)).mean() for x in trace.x[1:]])
        assert (len(trace.y), trace.y[0]) == (13, 0)


def test_the_search_shows_every_upper_bound_and_the_closing():
    search = irs.solve(irs.Scenario(), "bnb")
    figure, trace = irs.plot(search), search.trace
    (low, seam), far = figure.layout.yaxis2.range, 10 ** np.array(figure.layout.yaxis3.range)
    (above,) = (one for one in figure.data if one.yaxis == "y3")
    assert far[0] <= seam < above.y[1] == trace.global_upper[0] < far[1]
    assert list(by_name(figure)["Global upper bound"].y[1:]) == list(trace.global_upper)
    assert low < trace.best_ee[0]
    assert trace.best_ee[-1] - trace.best_ee[0] > 0.1 * (seam - low)


@pytest.mark.parametrize("suffix", ["json", "mat", "csv"])
def test_loaded_results_plot_as_fresh_ones_do(tmp_path, suffix):
    scenario, path = SCENARIO.replace(antennas=2), tmp_path / f"result.{suffix}"
    grid = irs.sweep(scenario, ("xi", "n"), ([None, 1e-8], [4, 8]), draws=2, methods=[all_on])
    irs.save(grid, path)
    assert irs.plot(irs.load(path)).data[0].z == irs.plot(grid).data[0].z
    search = irs.solve(scenario, "bnb")
    irs.save(search, path)
    loaded = irs.load(path)
    assert ("Queue length Q" in by_name(irs.plot(loaded))) == (suffix != "csv")
    beam = by_name(irs.plot(loaded, kind="elements"))["Beamformer"]
    assert beam.y == pytest.approx(np.abs(search.beamformer))


def test_labels_claim_only_what_holds():
    scenario = SCENARIO.replace(antennas=2, nmse_db=-10, outage=0.05, chi=0)
    figure = irs.plot(irs.sweep(scenario, "n", [4, 8], draws=2, methods="exact"))
    assert list(by_name(figure)) == ["Best found"]
    assert figure.layout.yaxis.title.text.endswith("with 95 % probability")
    assert "worst" not in irs.plot(irs.robustness(scenario, samples=50)).to_json().lower()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"kind": "heatmap"}, "use one of curves, cdf"),
        ({"kind": "cdf"}, "keep_draws=True"),
        ({"kind": "cdf", "at": 0.7}, "took the values 0, 0.5"),
        ({"at": 0}, 'pass kind="cdf"'),
        ({"method": "ao"}, "was not swept"),
        ({"quantity": "speed"}, "use one of ee"),
        ({"perfect_csi": True}, "same parameter and values"),
    ],
)
def test_a_wrong_argument_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        irs.plot(irs.sweep(SCENARIO, "chi", [0, 0.5], draws=2, methods="exact"), **arguments)
