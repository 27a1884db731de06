import pytest
from playwright.sync_api import expect

import irs_dash as irs
from irs_dash.app.options import TABS
from tests.browser import journeys


def test_sliders_move_the_three_charts(visit):
    journeys.sliders_move_the_three_charts(visit())


def test_bnb_plays_by_itself_and_by_hand(visit):
    screen = visit()
    expect(screen.card("evolution")).to_contain_text("Q = 0 ")
    journeys.bnb_plays_until_the_queue_is_empty(screen, irs.Scenario())


def test_the_first_screen_is_simple_and_needs_no_scrolling(visit):
    screen = visit()
    assert screen.root.locator(".js-plotly-plot:visible").count() == 3
    assert screen.root.locator(".irs-sidebar [role=slider]:visible").count() == 9
    for part in (
        *map(screen.card, ("answer", "ee_vs_n", "ee_vs_chi", "evolution")),
        screen.slider("p_off_mw"),
    ):
        expect(part).to_be_in_viewport(ratio=1)


def test_a_phone_needs_no_sideways_scrolling(visit):
    screen = visit()
    screen.page.set_viewport_size({"width": 390, "height": 844})
    for tab in TABS:
        screen.tab(tab)
        assert screen.root.evaluate("root => root.scrollWidth") <= 390, tab
        for plot in screen.root.locator(".js-plotly-plot:visible .main-svg").all():
            assert 300 < plot.bounding_box()["width"] < 390, tab


def test_zoom_and_legend_choices_survive_a_redraw(visit):
    screen = visit()
    screen.card("ee_vs_n").get_by_role("button", name="OPA").click()
    box, mouse = screen.settle().plot("ee_vs_n").bounding_box(), screen.page.mouse
    mouse.move(box["x"] + 200, box["y"] + 40)
    mouse.down()
    mouse.move(box["x"] + 400, box["y"] + 140, steps=5)
    mouse.up()
    expect(screen.card("ee_vs_n").get_by_role("button", name="Reset zoom")).to_be_visible()

    def span():
        return screen.plot("ee_vs_n").evaluate("plot => plot.layout.xaxis.range")

    zoomed, before = span(), screen.traces("ee_vs_n")["Exact"]["y"]
    screen.type("eta", 0.7).tab("surface").tab("overview")
    assert span() == zoomed
    assert "OPA" not in screen.traces("ee_vs_n")
    assert screen.traces("ee_vs_n")["Exact"]["y"] != before
    screen.press("Reset zoom").settle()
    assert span()[0] < 10 < zoomed[0]


def test_a_click_on_a_curve_changes_nothing(visit):
    screen = visit()
    screen.click_at("ee_vs_n", 30, screen.traces("ee_vs_n")["Exact"]["y"][2])
    screen.settle().expect_ee(irs.solve(irs.Scenario()))


def test_a_hidden_chart_catches_up_and_a_preset_shows_it_whole(visit):
    screen = visit()
    screen.card("ee_vs_n").get_by_role("button", name="OPA").click()
    drawn = screen.tab("surface").type("p_on_mw", 100).tab("overview").traces("ee_vs_n")["Exact"]
    assert drawn["y"] == pytest.approx(irs.sweep(irs.Scenario(p_on_mw=100), "n", drawn["x"]).mean("exact"))
    screen.choose("preset", "letter_n")
    assert "OPA" in screen.settle().traces("ee_vs_n")


def test_the_gap_view_overlay_and_pin(visit):
    screen = visit()
    screen.press("Pin").type("eta", 0.5).field("perfect_csi").check()
    assert {"Pinned", "Perfect CSI"} <= set(screen.settle().traces("ee_vs_chi"))
    screen.press("Reset").field("gap").check()
    gap = screen.settle().traces("ee_vs_chi")["AO"]["y"]
    assert max(gap) == pytest.approx(1.6, abs=0.2)
    assert screen.plot("ee_vs_chi").evaluate("plot => plot.layout.yaxis.range[1]") < 3


def test_invalid_and_infeasible_settings_mark_the_last_good_result(visit):
    screen, good = visit(), irs.solve(irs.Scenario())
    badge = screen.root.get_by_text("Last good result")
    screen.type("p_on_mw", 0.1)
    expect(screen.message("problem")).to_contain_text("must consume at least as much")
    expect(badge).to_be_visible()
    screen.type("p_on_mw", 15)
    expect(badge).to_be_hidden()

    screen.root.get_by_text("Real hardware and errors").click()
    screen.type("snr_min_db", 60)
    expect(screen.message("remark")).to_contain_text("is reachable")
    expect(badge).to_be_visible()
    screen.expect_ee(good)


def test_controls_answer_while_a_long_sweep_runs(visit):
    screen = visit()
    screen.page.evaluate("location.hash = 'draws=10000&tolerance=1e-8'")
    screen.page.wait_for_function("document.querySelector('.irs progress').value > 0")
    expect(screen.message("progress")).to_be_visible()
    screen.slide("chi", 0.8)
    screen.expect_ee(irs.solve(irs.Scenario(chi=0.8)))
    expect(screen.message("progress")).to_be_visible()


def test_500_quick_changes_leave_the_charts_of_a_fresh_page(visit):
    screen = visit()
    screen.root.locator("[data-player=step]:visible").click()
    screen.root.evaluate(
        """async (root) => {
            let seed = 1;
            const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
            const sliders = [...root.querySelectorAll(".irs-sidebar [role=slider]")];
            for (let change = 0; change < 500; change++) {
                const slider = sliders[Math.floor(random() * sliders.length)];
                const keys = ["ArrowLeft", "ArrowRight", "PageUp", "PageDown"];
                slider.dispatchEvent(new KeyboardEvent("keydown", { key: keys[Math.floor(random() * 4)] }));
                await new Promise((resume) => setTimeout(resume, random() * 30));
            }
        }"""
    )
    screen.settle().type("p_on_mw", 33).press("Copy link")
    fresh = visit(url=screen.page.evaluate("navigator.clipboard.readText()"))
    expect(fresh.card("evolution")).to_contain_text("Q = 0 ")
    for view in ("ee_vs_n", "ee_vs_chi", "evolution"):
        assert screen.settle().traces(view) == fresh.settle().traces(view)
    assert screen.card("answer").inner_text() == fresh.card("answer").inner_text()
    assert screen.slider("n").get_attribute("aria-valuetext") == fresh.field("n").input_value() != "50"
    assert float(screen.slider("n").get_attribute("aria-valuenow")) == int(fresh.field("n").input_value())
