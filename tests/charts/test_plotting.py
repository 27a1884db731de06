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
