"""A visitor always gets a page or a reason, whatever happens to the kernel that is starting for them."""

import signal
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from textwrap import indent
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

import irs_dash as irs
from irs_dash.resources import LESSONS
from irs_dash.server.seats import STARTS_AT_ONCE
from tests.browser.harness import Screen, dashboard_server, wait_until
from tests.browser.wire import WireVisitor

TAKE_THE_PORTS = """
import json, socket
connection = json.load(open(sys.orig_argv[sys.orig_argv.index("-f") + 1]))
if connection["transport"] == "tcp":
    thief = socket.create_server((connection["ip"], connection["iopub_port"]))
"""


def before_each_kernel(folder, code):
    """An environment in which `code` runs first in every kernel's process."""
    hook = f"import os, sys, time\nif 'ipykernel_launcher' in sys.orig_argv:\n{indent(code, '    ')}"
    (folder / "sitecustomize.py").write_text(hook)
    return {"PYTHONPATH": str(folder)}


def has_ended(process):
    """Linux calls a process a zombie while its other threads are still ending."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def expect_own_dashboard(server):
    with WireVisitor(server.url) as visitor:
        answer = visitor.edit(n=7, draws=10)["answer"]["html"]
    assert f">{irs.solve(irs.Scenario(n=7)).ee:#.4g}<" in answer


def test_a_starting_kernel_has_no_port_for_another_to_take(tmp_path):
    with dashboard_server(env=before_each_kernel(tmp_path, TAKE_THE_PORTS)) as server:
        expect_own_dashboard(server)
        assert "Traceback" not in server.log


def test_a_temporary_folder_too_deep_for_sockets_still_serves(tmp_path):
    deep = tmp_path / ("deep" * 30)
    deep.mkdir()
    with dashboard_server(env={"TMPDIR": str(deep)}) as server:
        expect_own_dashboard(server)


def test_a_kernel_that_never_starts_gives_a_message_and_frees_its_seat(context, tmp_path):
    stall = tmp_path / "stall"
    hook = before_each_kernel(tmp_path, f"if os.path.exists({str(stall)!r}): time.sleep(300)")
    with dashboard_server("--max-visitors", "1", env=hook) as server:
        (spare,) = wait_until(server.kernels)
        wait_until(lambda: spare.num_threads() > 1)
        stall.touch()
        page = context.new_page()
        page.goto(f"{server.url}lessons/{next(iter(LESSONS))}", wait_until="commit")
        expect(page.get_by_role("heading", name="The dashboard could not start")).to_be_visible()
        wait_until(lambda: server.kernels() == [spare])

        stall.unlink()
        page.reload()
        expect(Screen(page).settle().plot("ee_vs_n")).to_be_visible()
        page.goto("about:blank")


def test_nobody_is_given_a_spare_kernel_that_has_died():
    with dashboard_server("--ready", "2") as server:
        wait_until(lambda: "2 kernels are ready" in server.log)
        spares = server.kernels()
        for spare in spares:
            spare.kill()
        wait_until(lambda: all(map(has_ended, spares)))
        expect_own_dashboard(server)


def join_the_queue(server):
    """Ask for the page, without waiting for it."""
    connection = HTTPConnection(urlsplit(server.url).netloc)
    connection.request("GET", "/")
    return closing(connection)


@pytest.mark.parametrize("started", [2, 6])
def test_ctrl_c_while_a_crowd_arrives(tmp_path, started):
    with dashboard_server(env={"TMPDIR": str(tmp_path)}) as server, ExitStack() as crowd:
        for _ in range(20):
            crowd.enter_context(join_the_queue(server))
        wait_until(lambda: len(server.kernels()) >= started)
        kernels = server.kernels()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0
        assert not any(kernel.is_running() for kernel in kernels)
        assert server.log.endswith("Press Ctrl-C to stop.\n")
    assert list(tmp_path.iterdir()) == []


def test_those_who_leave_the_queue_get_no_kernel():
    leaving = STARTS_AT_ONCE + 10
    with dashboard_server() as server:
        with ExitStack() as crowd:
            for _ in range(leaving):
                crowd.enter_context(join_the_queue(server))
            wait_until(lambda: len(server.kernels()) >= 2)
        # This visitor's turn comes after all of theirs.
        expect_own_dashboard(server)
        assert len(server.kernels()) < leaving
