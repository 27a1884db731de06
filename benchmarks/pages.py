"""What a visitor waits for in Chromium: the first charts, and the repaint after a slider moves."""

import time
from statistics import median

from benchmarks.references import FIGURE_WIDGET, TRIVIAL_CHART, stock_voila
from benchmarks.row import Row
from tests.browser.harness import Screen, chromium, dashboard_server, fresh_profile

OPENINGS, MOVES = 5, 21
# Long enough for the next preheated kernel to be ready, as it is between visitors.
REST_S = 8

# A tolerance at which B&B keeps the kernel busy for over a second.
SLOW_SWEEP = "tolerance=1e-5"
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
    window.repainted = new Promise((resolve) => {
        let pressed;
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


def slider_rows(screen, handle):
    """Each wait takes turns with the trivial page's. No step repeats an earlier setting."""
    # Static power changes the answer and both charts.
    slider, noise = screen.slider("p_static_mw"), screen.slider("noise_dbm")

    # The search still plays after each change, but is over sooner.
    screen.root.locator("[data-player=speed]:visible").select_option("1000")

    def row(work, at_most, link, wait):
        screen.page.evaluate("(link) => { location.hash = link }", link)
        time.sleep(1)
        pairs = []
        for _ in range(MOVES):
            rest(screen)
            reference = repaint_ms(handle, 1)
            pairs.append((wait(), reference))
        return Row(work, *map(median, zip(*pairs, strict=True)), "ms", at_most=at_most)

    def while_busy():
        repaint_ms(slider, 2)
        time.sleep(0.3)
        assert screen.root.get_attribute("data-busy") is not None, "the sweep had already ended"
        return repaint_ms(slider, 2)

    def with_new_axes():
        # A decibel of noise moves the curves off their axes, so both charts are laid out anew.
        elapsed = repaint_ms(noise, 2)
        noise.press("ArrowLeft")
        slider.press("ArrowRight")
        return elapsed

    fast = "Slider to the answer and fast schemes"
    yield row(fast, 3, "seed=0", lambda: repaint_ms(slider, 2))
    yield row("Slider to all six curves", 10, "p_static_mw=40", lambda: repaint_ms(slider, 2, "B&B"))
    yield row(f"{fast} while a sweep runs", 3, SLOW_SWEEP, while_busy)
    yield row(f"{fast} when the axes must change", 3, "p_static_mw=70", with_new_axes)
    for name, link in HARDWARE.items():
        yield row(f"{fast} with {name}", 5, link, lambda: repaint_ms(slider, 2))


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
            plain, page = (fresh_profile(browser).new_page() for _ in range(2))
            plain.goto(trivial.url)
            plain.wait_for_selector(".js-plotly-plot")
            page.goto(ours.url)
            screen = Screen(page).settle()
            time.sleep(REST_S)
            yield from slider_rows(screen, plain.locator(".noUi-handle"))
