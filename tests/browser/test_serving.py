"""The server as a class meets it. Every request here goes to a server that the test started, on loopback."""

import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import irs_dash as irs
from irs_dash.resources import LESSONS
from tests.browser.harness import Server, dashboard_server, wait_until
from tests.browser.wire import WireVisitor, fetch

PROJECT = Path(__file__).parents[2]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_finds_a_free_loopback_port_and_stops_with_its_kernels(stop):
    command = (sys.executable, "-m", "irs_dash", "--no-browser")
    with Server(*command) as first, Server(*command) as second:
        assert first.url != second.url
        assert fetch(second.url)[0] == 200
        listening = [
            c.laddr.ip for c in psutil.Process(second.process.pid).net_connections() if c.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]
        kernels = second.kernels()
        assert kernels
        second.process.send_signal(stop)
        assert second.process.wait(30) == 0
        assert not any(kernel.is_running() for kernel in kernels)
        assert "Traceback" not in second.log


def test_ctrl_c_while_the_first_kernel_starts():
    command = [sys.executable, "-m", "irs_dash", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            assert "running at" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
        finally:
            process.kill()
        assert "Traceback" not in process.stdout.read()


def test_it_opens_the_browser_at_its_address(tmp_path):
    opener = tmp_path / "opener"
    opener.write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    opener.chmod(0o755)
    with Server(sys.executable, "-m", "irs_dash", "--port", "0", env={"BROWSER": str(opener)}) as server:
        wait_until(lambda: (tmp_path / "opened").exists() and (tmp_path / "opened").read_text())
        assert (tmp_path / "opened").read_text().strip() == server.url


def test_off_loopback_a_token_is_needed(visit):
    with dashboard_server("--host", "0.0.0.0") as server:
        address, token = server.url.split("?token=")
        wait_until(lambda: re.search(rf"Share this link: http://\S+\?token={token}", server.log))
        for suffix in ("", "?token=wrong", f"lessons/{next(iter(LESSONS))}"):
            status, page = fetch(address + suffix)
            assert (status, "needs its token" in page) == (403, True)
        screen = visit("#n=21", server.url)
        screen.expect_ee(irs.solve(irs.Scenario(n=21)))
        assert (
            screen.press("Copy link").page.evaluate("navigator.clipboard.readText()").startswith(server.url)
        )
        screen.page.goto("about:blank")


def test_a_full_server_says_so_and_reclaims_closed_tabs(visit, browser):
    with dashboard_server("--max-visitors", "2", "--hold", "6") as server:
        first = visit("#n=11", server.url)
        # This profile will close without a goodbye, as a dropped laptop does.
        vanishing = browser.new_page()
        vanishing.goto(server.url + "#n=12")
        expect(vanishing.locator("[data-figure=ee]")).to_have_text(f"{irs.solve(irs.Scenario(n=12)).ee:#.4g}")
        first.expect_ee(irs.solve(irs.Scenario(n=11)))
        status, page = fetch(server.url)
        assert (status, "This dashboard is full" in page) == (503, True)

        wait_until(lambda: len(server.kernels()) == 3)
        first.page.goto("about:blank")
        wait_until(lambda: len(server.kernels()) == 2, 20)
        vanishing.context.close()
        wait_until(lambda: len(server.kernels()) == 1, 60)
        assert fetch(server.url)[0] == 200


def test_a_lost_kernel_shows_a_message_and_a_reload_restores_the_settings(visit):
    with dashboard_server() as server:
        (kernel,) = wait_until(server.kernels)
        screen = visit(url=server.url).type("chi", 0.65)
        screen.page.wait_for_url("**chi=0.65**")
        kernel.kill()
        expect(screen.message("lost")).to_contain_text("Reload the page")
        expect(screen.root.get_by_text("Last good result")).to_be_visible()
        screen.page.reload()
        screen.settle().expect_ee(irs.solve(irs.Scenario(chi=0.65)))
        screen.page.goto("about:blank")


def test_20_visitors_at_once_each_get_their_own_dashboard():
    def attend(seed):
        with visitors[seed] as visitor:
            return visitor.edit(seed=seed, n=10 + seed, draws=10)

    # macOS starts with this limit on open files, which is too low for them.
    command = ("sh", "-c", 'ulimit -Sn 256 && exec "$0" -m irs_dash --no-browser --port 0', sys.executable)
    # The server stops first, which releases any visitor still waiting for it.
    with ThreadPoolExecutor(20) as pool, Server(*command) as server:
        visitors = list(pool.map(WireVisitor, [server.url] * 20))
        screens = list(pool.map(attend, range(20)))
        assert server.log.splitlines()[2:] == []
    for seed, views in enumerate(screens):
        scenario = irs.Scenario(seed=seed, n=10 + seed)
        assert f">{irs.solve(scenario).ee:#.4g}<" in views["answer"]["html"]
        exact = next(trace for trace in views["ee_vs_chi"]["figure"]["data"] if trace["mode"] == "lines")
        assert exact["y"] == list(
            irs.sweep(scenario, "chi", exact["x"], draws=10, methods=["exact"]).mean("exact")
        )


def test_visitors_cannot_run_code_or_read_files(server, tmp_path):
    for path in (
        "voila/files/dashboard.ipynb",
        "dashboard.ipynb",
        "api/contents",
        "voila/tree",
        "api/kernels",
    ):
        assert fetch(server.url + path)[0] == 404, path
    assert fetch(server.url + "voila/static/" + "%2e%2e/" * 12 + str(server.folder / "log")[1:])[0] in (
        403,
        404,
    )

    with WireVisitor(server.url) as visitor:
        visitor.send("execute_request", {"code": f"open({str(tmp_path / 'ran')!r}, 'w')", "silent": False})
        # The kernel answers in order, so by this reply it would have run the code.
        assert visitor.edit(n=5)
    assert not (tmp_path / "ran").exists()


def test_a_wheel_serves_own_channels_and_lessons_from_any_folder(visit, tmp_path):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    run("build", "--wheel", "--no-isolation", "--outdir", str(tmp_path), str(PROJECT))
    site = tmp_path / "site"
    run("pip", "install", "--no-deps", "--no-index", "--target", str(site), str(next(tmp_path.glob("*.whl"))))
    channels = irs.draw_channels(irs.Scenario(n=9, seed=2), 3)
    np.save(tmp_path / "mine.npy", channels)
    # Proves that the pages come from the wheel, and not from this checkout.
    learn = site / "irs_dash" / "assets" / "learn.html"
    learn.write_text(learn.read_text().replace("What is an IRS?", "From the wheel"))

    arguments = ("--no-browser", "--port", "0", "--channels", str(tmp_path / "mine.npy"), "--tau", "0.1")
    with Server(str(site / "bin" / "irs-dash"), *arguments, env={"PYTHONPATH": str(site)}) as server:
        screen = visit(url=server.url)
        screen.expect_ee(irs.solve(irs.Scenario(tau=0.1), channel=channels[0]))
        expect(screen.tab("learn").root.get_by_text("From the wheel")).to_be_visible()
        screen.page.goto(f"{server.url}lessons/{next(iter(LESSONS))}")
        expect(screen.settle().plot("ee_vs_n")).to_be_visible()
        screen.page.goto("about:blank")
