"""A notebook that nbconvert has run and exported, with local copies of the scripts that it would fetch."""

import subprocess
import sys
import tarfile
from importlib.resources import files
from pathlib import Path

from playwright.sync_api import expect

import irs_dash as irs
from tests.browser.harness import Screen, fresh_profile, notebook

# `make test` puts these two packages here.
PACKED = Path(__file__).parents[2] / "node_modules" / ".exported"
CELLS = (
    "import ipywidgets, irs_dash as irs\n"
    "dashboard = irs.Dashboard(irs.Scenario(n=12), draws=20)\nipywidgets.VBox([dashboard])",
    "irs.Dashboard(irs.Scenario(n=8), views=['landscape'], controls=['chi'])",
    "dashboard.controls['tau'].value = 0.33",
)


def unpacked(package, name):
    (path,) = PACKED.glob(f"{package}-*.tgz")
    with tarfile.open(path) as archive:
        return archive.extractfile(f"package/{name}").read()


def test_an_export_shows_the_last_answer_and_charts_as_a_snapshot(browser, tmp_path):
    (tmp_path / "mine.ipynb").write_text(notebook(*CELLS))
    command = (sys.executable, "-m", "nbconvert", "--execute", "--to", "html", "mine.ipynb")
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    # One copy of Plotly serves both dashboards.
    assert (tmp_path / "mine.html").stat().st_size < 4e6

    context = fresh_profile(browser)
    scripts = {
        "**/require.min.js": unpacked("requirejs", "require.js"),
        "**/embed-amd.js": unpacked("jupyter-widgets-html-manager", "dist/embed-amd.js"),
        "https://**/anywidget*/**": files("anywidget").joinpath("nbextension/index.js").read_bytes(),
    }
    for address, script in scripts.items():
        context.route(
            address, lambda route, _, body=script: route.fulfill(body=body, content_type="text/javascript")
        )
    page = context.new_page()
    page.goto((tmp_path / "mine.html").as_uri())

    whole, figure = Screen(page).settle(), Screen(page, 1).settle()
    scenario = irs.Scenario(n=12, tau=0.33)
    whole.expect_ee(irs.solve(scenario))
    expect(whole.field("tau")).to_have_value("0.33")
    drawn = whole.traces("ee_vs_n")["B&B"]
    assert drawn["y"] == list(irs.sweep(scenario, "n", drawn["x"], draws=20, methods=["bnb"]).mean("bnb"))
    expect(whole.card("evolution")).to_contain_text("Q = 0 ")
    figure.expect_ee(irs.solve(irs.Scenario(n=8)))
    expect(figure.plot("landscape")).to_be_visible()
    for screen in (whole, figure):
        expect(screen.message("snapshot")).to_contain_text("Snapshot")
    context.close()
