"""Real servers and a real Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

PATIENCE_S = 90
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]


@contextmanager
def chromium():
    """The system's Chromium, the one that CHROMIUM names, or else Playwright's own."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


def wait_until(condition, patience=PATIENCE_S):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return result


class Server:
    """A command that prints the address where it serves, run in a folder of its own."""

    def __init__(self, *command, files=None, env=None):
        self._folder = tempfile.TemporaryDirectory()
        self.folder = Path(self._folder.name)
        for name, text in (files or {}).items():
            (self.folder / name).write_text(text, encoding="utf-8")
        private = {
            name: str(self.folder / "jupyter") for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")
        }
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                command, cwd=self.folder, stdout=log, stderr=log, env=os.environ | private | (env or {})
            )

    @property
    def log(self):
        return (self.folder / "log").read_text(encoding="utf-8")

    def __enter__(self):
        def address():
            assert self.process.poll() is None, self.log
            return re.search(r"http://(?:127\.0\.0\.1|localhost):\d+/\S*", self.log)

        self.url = wait_until(address)[0]
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            self._folder.cleanup()


def dashboard_server(*arguments):
    return Server(sys.executable, "-m", "irs_dash", "--no-browser", "--port", "0", *arguments)


class Screen:
    """One dashboard in a page, as a visitor uses it."""

    def __init__(self, page, index=0):
        self.page = page
        self.root = page.locator(".irs").nth(index)

    def settle(self):
        """Wait until the kernel has nothing left to do and the page has drawn it."""
        self.root.and_(self.page.locator(":not([data-busy])")).wait_for(timeout=PATIENCE_S * 1000)
        self.page.evaluate(
            """async () => {
                await window.irsDashPlotly;
                for (let frame = 0; frame < 6; frame++) await new Promise(requestAnimationFrame);
            }"""
        )
        return self

    def field(self, name):
        return self.root.locator(f"[data-name={name}]:not([type=range]):visible")

    def slider(self, name):
        return self.root.locator(f"[data-name={name}][type=range]")

    def type(self, name, value):
        self.field(name).fill(str(value))
        self.field(name).press("Enter")
        return self.settle()

    def press(self, label):
        self.root.get_by_role("button", name=label, exact=True).first.click()
        return self

    def tab(self, name):
        self.root.locator(f"[data-tab={name}]").click()
        return self.settle()

    def card(self, view):
        return self.root.locator(f"[data-view={view}]:visible")

    def plot(self, view):
        return self.card(view).locator(".js-plotly-plot")

    def traces(self, view):
        """The curves that Plotly has drawn, by name, without bands and overlays."""
        drawn = self.plot(view).evaluate("plot => plot.data")
        return {trace["name"]: trace for trace in drawn if "name" in trace and trace.get("showlegend", True)}

    def figure(self, name):
        return self.root.locator(f"[data-figure={name}]").inner_text()

    def message(self, name):
        return self.root.locator(f"[data-state={name}]")
