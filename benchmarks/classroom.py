"""Twenty visitors on one server: memory for each, and how long they wait."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from statistics import median

import irs_dash as irs
from benchmarks.references import FIGURE_WIDGET, stock_voila
from benchmarks.row import Row
from irs_dash.app.options import TABS
from tests.browser.harness import Watched, chromium, dashboard_server
from tests.browser.wire import WireVisitor

VISITORS = 20


def resident_mb(kernels):
    return median(kernel.memory_info().rss for kernel in kernels) / 1e6


def change_seed(visitor, seed):
    """Seconds to the answer, to the fast schemes of both charts, and to the end of the B&B sweeps."""
    started = time.perf_counter()
    views = visitor.edit(seed=seed, tab="overview")
    assert f">{irs.solve(irs.Scenario(seed=seed)).ee:#.4g}<" in views["answer"]["html"]
    return visitor.first_shown_s["answer"], visitor.first_shown_s["ee_vs_chi"], time.perf_counter() - started


def waits(name, times):
    stages = zip(("answer", "fast schemes", "everything"), zip(*times, strict=True), strict=True)
    return f"       {name}: " + ", ".join(
        f"{stage} {median(s):.3f} s (worst {max(s):.3f})" for stage, s in stages
    )


def measure():
    with chromium() as browser, stock_voila(FIGURE_WIDGET) as stock:
        page = Watched(browser).context.new_page()
        page.goto(stock.url)
        page.wait_for_selector(".js-plotly-plot")
        bare = resident_mb(stock.kernels())

    with dashboard_server() as server, ThreadPoolExecutor(VISITORS) as pool, ExitStack() as leaving:
        started = time.perf_counter()
        visitors = list(map(leaving.enter_context, pool.map(WireVisitor, [server.url] * VISITORS)))
        yield f"       All arrive at once: complete charts after {time.perf_counter() - started:.0f} s"
        yield waits("One moves a slider", list(map(change_seed, visitors, range(1, 1 + VISITORS))))
        yield waits("All move one at once", list(pool.map(change_seed, visitors, range(100, 100 + VISITORS))))
        for tab in TABS:
            list(pool.map(lambda visitor, tab=tab: visitor.edit(tab=tab), visitors))
        yield Row("Memory a visitor, after every tab", resident_mb(server.kernels()), bare, "MB", at_most=1.5)
