"""What a visitor waits for in Chromium: the first charts, and the repaint after a slider moves."""

import time
from statistics import median

from benchmarks.references import FIGURE_WIDGET, TRIVIAL_CHART, stock_voila
from benchmarks.row import Row
from tests.browser.harness import Screen, chromium, dashboard_server, fresh_profile

OPENINGS, MOVES = 5, 21
# Long enough for the next preheated kernel to be ready, as it is between visitors.
REST_S = 8

# A user's solver takes one draw at a time, so its curves keep the kernel busy for seconds.
SLOW_SOLVER = """
import numpy as np, irs_dash as irs

def slow(problem):
    return irs.Design(problem.p_max_w, np.ones(problem.scenario.n, bool))
"""
HARDWARE = {"4 antennas": "antennas=4", "2 bits": "phase_bits=2", "Gaussian errors": "nmse_db=-10"}

# Resolves with the milliseconds from the next key press to the frame after the lines of every plot, and the
# answer if there is one, have changed. With `last`, it waits until that scheme has its new curve too.
PROBE = """([count, last]) => {
    const plots = [...document.querySelectorAll(".js-plotly-plot")].slice(0, count);
    const lines = (plot) => [...plot.querySelectorAll(".js-line")].map((line) => line.getAttribute("d"));
    const lastCurve = (plot) => plot.data.find((trace) => trace.name === last && trace.showlegend !== false);
    const curve = (plot) => (last ? (lastCurve(plot)?.y ?? []).filter(Boolean) : lines(plot)).join();
    const answer = () => document.querySelector("[data-figure=ee]")?.textContent ?? Math.random();
    const [curves, figure] = [plots.map(curve), answer()];
    window.repainted = new Promise((resolve, reject) => {
        let pressed;
        setTimeout(() => reject(new Error("The page did not repaint.")), 60_000);
        addEventListener("keydown", (event) => (pressed = event.timeStamp), { capture: true, once: true });
        const observer = new MutationObserver(() => {
            const isNew = (plot, index) => ![curves[index], ""].includes(curve(plot));
            if (answer() === figure || !plots.every(isNew)) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
        });
        for (const plot of plots) observer.observe(plot, { subtree: true, attributeFilter: ["d"] });
    });
}"""


def repaint_ms(slider, plots, last=None):
    slider.page.evaluate(PROBE, [plots, last])
    slider.press("ArrowRight")
    return slider.page.evaluate("repainted")


def rest(screen):
    screen.settle().card("evolution").get_by_text("Q = 0 ").wait_for()
    time.sleep(0.3)


def open_screen(browser, server):
    page = fresh_profile(browser).new_page()
    page.goto(server.url)
    screen = Screen(page).settle()
    # The search still plays after each change, but is over sooner.
    screen.root.locator("[data-player=speed]:visible").select_option("1000")
    time.sleep(REST_S)
    return screen


def to_fast_schemes(screen):
    # Static power changes the answer and both charts.
    return repaint_ms(screen.slider("p_static_mw"), 2)


def to_every_curve(screen):
    return repaint_ms(screen.slider("p_static_mw"), 2, "B&B")


def while_busy(screen):
    to_fast_schemes(screen)
    time.sleep(0.8)
    assert screen.root.get_attribute("data-busy") is not None, "the sweep had already ended"
    return repaint_ms(screen.slider("p_static_mw"), 2, "Exact")


def with_new_axes(screen):
    # A decibel of noise moves the curves off their axes, so the charts are laid out anew.
    elapsed = repaint_ms(screen.slider("noise_dbm"), 2)
    screen.slider("noise_dbm").press("ArrowLeft")
    screen.slider("p_static_mw").press("ArrowRight")
    return elapsed


def slider_rows(browser, server, handle):
    """Each wait takes turns with the trivial page's. No step repeats an earlier setting."""

    def row(screen, work, at_most, link, wait):
        screen.page.evaluate("(link) => { location.hash = link }", link)
        time.sleep(1)
        pairs = []
        for _ in range(MOVES):
            rest(screen)
            reference = repaint_ms(handle, 1)
            pairs.append((wait(screen), reference))
        rest(screen)
        return Row(work, *map(median, zip(*pairs, strict=True)), "ms", at_most=at_most)

    screen, fast = open_screen(browser, server), "Slider to the answer and fast schemes"
    yield row(screen, fast, 3, "seed=0", to_fast_schemes)
    yield row(screen, "Slider to all six curves", 10, "p_static_mw=40", to_every_curve)
    yield row(screen, f"{fast} when the axes must change", 3, "p_static_mw=70", with_new_axes)
    for name, link in HARDWARE.items():
        yield row(screen, f"{fast} with {name}", 5, link, to_fast_schemes)
    with dashboard_server("--method", "slow.py:slow", files={"slow.py": SLOW_SOLVER}) as busy:
        yield row(open_screen(browser, busy), f"{fast} while a sweep runs", 3, "seed=0", while_busy)


def opening_ms(browser, server, plots):
    time.sleep(REST_S)
    context = fresh_profile(browser)
    page = context.new_page()
    page.goto(server.url, wait_until="commit")
    drawn = f"document.querySelectorAll('.js-plotly-plot:has(.scatterlayer .trace)').length >= {plots}"
    elapsed = page.wait_for_function(f"{drawn} && performance.now()").json_value()
    page.goto("about:blank")
    context.close()
    return elapsed


def opening_row(browser, ours):
    with stock_voila(FIGURE_WIDGET) as stock:
        pairs = [(opening_ms(browser, ours, 3), opening_ms(browser, stock, 1)) for _ in range(OPENINGS)]
    return Row("Opening the page", *map(median, zip(*pairs, strict=True)), "ms", at_most=0.5)


def measure():
    with chromium() as browser, dashboard_server() as ours:
        yield opening_row(browser, ours)
        with stock_voila(TRIVIAL_CHART) as trivial:
            plain = fresh_profile(browser).new_page()
            plain.goto(trivial.url)
            plain.wait_for_selector(".js-plotly-plot")
            yield from slider_rows(browser, ours, plain.locator(".noUi-handle"))
