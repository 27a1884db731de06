import sys

from playwright.sync_api import expect

import irs_dash as irs
from tests.browser import journeys
from tests.browser.harness import Screen, Server, free_port, notebook

CELLS = (
    "import irs_dash as irs\ndashboard = irs.Dashboard()\ndashboard",
    "irs.Dashboard(irs.Scenario(n=10), views=['landscape'], controls=['chi'])",
    "print('was', dashboard.scenario)\ndashboard.scenario = dashboard.scenario.replace(n=20)",
)
LAB = [
    *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
    *("--IdentityProvider.token=", "--expose-app-in-browser", "--LabApp.news_url=None"),
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def test_the_dashboard_in_jupyterlab(context, tmp_path):
    with Server(*LAB, f"--port={free_port()}", files={"mine.ipynb": notebook(*CELLS)}) as lab:
        page = context.new_page()
        page.set_viewport_size({"width": 1700, "height": 2200})
        page.goto(f"{lab.url}/tree/mine.ipynb")
        expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()

        def run_cell(index):
            page.locator(".jp-Cell .cm-content").nth(index).click()
            page.keyboard.press("Control+Enter")

        run_cell(0)
        screen = Screen(page).settle()
        expect(screen.plot("evolution")).to_be_visible()
        journeys.sliders_move_the_three_charts(screen)
        journeys.bnb_plays_until_the_queue_is_empty(screen, irs.Scenario(tau=0.2, n=49))
        journeys.charts_download(screen, "ee_vs_chi")

        run_cell(1)
        second = Screen(page, 1).settle()
        expect(second.plot("landscape")).to_be_visible()
        run_cell(2)
        expect(page.get_by_text("was Scenario(n=49, tau=0.2)")).to_be_visible()
        screen.expect_ee(irs.solve(irs.Scenario(n=20, tau=0.2)))
        second.expect_ee(irs.solve(irs.Scenario(n=10)))

        page.evaluate("jupyterapp.commands.execute('docmanager:save').then(() => {})")
        page.reload()
        screen.expect_ee(irs.solve(irs.Scenario(n=20, tau=0.2)))
        expect(screen.plot("ee_vs_n")).to_be_visible()
        journeys.a_20_mb_file_uploads(screen.settle(), tmp_path)
        assert b"js-plotly-plot" in screen.download("report", "html")
        page.close()
