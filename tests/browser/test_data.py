import io

import numpy as np
from playwright.sync_api import expect
from scipy.io import loadmat, savemat

import irs_dash as irs
from irs_dash.app.views.catalogue import ANALYSIS_VIEWS, TAB_VIEWS, VIEWS
from tests.browser import journeys

MARKUP = "<img src=x onerror=fail()>"


def test_a_20_mb_file_loads_and_an_oversized_one_is_refused(visit, tmp_path):
    screen = visit()
    channels = journeys.a_20_mb_file_uploads(screen, tmp_path)
    (tmp_path / "huge.mat").write_bytes(bytes(51_000_000))
    screen.upload("Upload channels…", tmp_path / "huge.mat")
    expect(screen.message("notice")).to_contain_text("over the upload limit of 50 MB")
    screen.type("draw", 20_000).expect_ee(irs.solve(irs.Scenario(), channel=channels[-1]))


def test_pickers_settle_an_ambiguous_file_and_its_name_stays_text(visit, tmp_path):
    channels = irs.draw_channels(irs.Scenario(n=16), 24)
    savemat(tmp_path / f"{MARKUP}.mat", {"H": np.roll(channels, -1, axis=1).T.reshape(17, 4, 6)})
    screen = visit().tab("data")
    screen.upload("Upload channels…", tmp_path / f"{MARKUP}.mat")
    expect(screen.message("reading")).to_contain_text("Not loaded")
    screen.root.locator("[data-read-option=element_axis]").select_option("0")
    expect(screen.message("source")).to_have_text(f"{MARKUP}.mat")
    screen.root.locator("[data-read-option=direct]").select_option("last")
    mean = irs.sweep(irs.Scenario(), "n", [16], channels=channels).mean("exact")[0]
    expect(screen.card("every_draw")).to_contain_text(f"{mean:.7g}")
    assert screen.root.locator("img").count() == 0


def test_every_chart_downloads(visit):
    screen = visit("#n=12&draws=20")
    assert "MPAREA" in journeys.charts_download(screen, "ee_vs_n")
    for tab, views in TAB_VIEWS.items():
        for view in (view for view in views if VIEWS[view].is_chart):
            journeys.charts_download(screen.tab(tab), view)


def test_configuration_scenario_python_and_report(visit, context, tmp_path):
    screen = visit("#n=12&seed=4&draws=20&tab=data")
    best = irs.solve(irs.Scenario(n=12, seed=4))
    assert list(loadmat(io.BytesIO(screen.download("configuration", "mat")))["active"][0]) == list(
        best.active
    )
    assert len(screen.download("configuration", "csv").splitlines()) == 14

    printed = []
    exec(
        screen.press("Copy as Python").page.evaluate("navigator.clipboard.readText()"),
        {"print": printed.append},
    )
    assert printed[0].ee == best.ee

    (tmp_path / "report.html").write_bytes(screen.download("report", "html"))
    (tmp_path / "saved.json").write_bytes(screen.download("scenario", "json"))
    screen.press("Reset").expect_ee(irs.solve(irs.Scenario()))
    screen.upload("Open…", tmp_path / "saved.json")
    screen.expect_ee(best)

    report = context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".js-plotly-plot")).to_have_count(
        sum(VIEWS[view].is_chart for view in ANALYSIS_VIEWS)
    )
    expect(report.locator("[data-figure=ee]")).to_have_text(f"{best.ee:#.4g}")


def test_a_reload_and_a_shared_link_restore_everything(visit):
    screen, expected = visit(), irs.solve(irs.Scenario(n=33, seed=1))
    screen.type("n", 33).press("New channel").tab("surface")
    screen.page.wait_for_url("**tab=surface")
    screen.page.reload()
    screen.settle().expect_ee(expected)
    shared = visit(url=screen.press("Copy link").page.evaluate("navigator.clipboard.readText()"))
    shared.expect_ee(expected)
    expect(shared.plot("elements")).to_be_visible()


def test_a_bad_link_is_reported_as_text(visit):
    screen = visit(f"?n=20#tau=7&{MARKUP.replace('=', '%3D')}=1")
    expect(screen.message("notice")).to_contain_text("tau = 7 is not allowed")
    expect(screen.message("notice")).to_contain_text(MARKUP)
    assert "tau=7" in screen.page.url
    screen.expect_ee(irs.solve(irs.Scenario()))
