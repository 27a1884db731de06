"""What a visitor waits for in Chromium: the first charts, and the repaint after a slider moves."""

import time
from statistics import median

from benchmarks.references import FIGURE_WIDGET, TRIVIAL_CHART, stock_voila
from benchmarks.row import Row
from tests.browser.harness import Screen, Watched, chromium, dashboard_server

OPENINGS, MOVES = 5, 21
# Long enough for the next preheated kernel to be ready, as it is between visitors.
REST_S = 8

# Resolves with the milliseconds from the next key press to the frame after the lines of every plot, and the
# answer if there is one, have changed.
PROBE = """(count) => {
    const plots = [...document.querySelectorAll(".js-plotly-plot")].slice(0, count);
    const curve = (plot) =>
        [...plot.querySelectorAll(".js-line")].map((line) => line.getAttribute("d")).join();
    const answer = () => document.querySelector("[data-figure=ee]")?.textContent ?? Math.random();
    const [curves, figure] = [plots.map(curve), answer()];
    window.repainted = new Promise((resolve) => {
        let pressed;
        addEventListener("keydown", (event) => (pressed = event.timeStamp), { capture: true, once: true });
        const observer = new MutationObserver(() => {
            if (answer() === figure || plots.some((plot, index) => curve(plot) === curves[index])) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
        });
        for (const plot of plots) observer.observe(plot, { subtree: true, attributeFilter: ["d"] });
    });
}"""


def repaint_ms(page, slider, plots):
    page.evaluate(PROBE, plots)
    slider.press("ArrowRight")
    return page.evaluate("repainted")


def opening_ms(browser, server, plots):
    time.sleep(REST_S)
    context = Watched(browser).context
    page = context.new_page()
    page.goto(server.url, wait_until="commit")
    drawn = f"document.querySelectorAll('.js-plotly-plot:has(.scatterlayer .trace)').length >= {plots}"
    elapsed = page.wait_for_function(f"{drawn} && performance.now()").json_value()
    page.goto("about:blank")
    context.close()
    return elapsed


def measure():
    with chromium() as browser, dashboard_server() as ours:
        with stock_voila(FIGURE_WIDGET) as stock:
            pairs = [(opening_ms(browser, ours, 3), opening_ms(browser, stock, 1)) for _ in range(OPENINGS)]
        yield Row("Opening the page", *map(median, zip(*pairs, strict=True)), "ms", at_most=0.75)

        with stock_voila(TRIVIAL_CHART) as trivial:
            plain, page = (Watched(browser).context.new_page() for _ in range(2))
            plain.goto(trivial.url)
            plain.wait_for_selector(".js-plotly-plot")
            page.goto(ours.url)
            screen, times = Screen(page).settle(), []
            # Static power changes the answer and both charts, and no step repeats an earlier setting.
            slider, handle = screen.slider("p_static_mw"), plain.locator(".noUi-handle")
            time.sleep(REST_S)
            for _ in range(MOVES):
                reference = repaint_ms(plain, handle, 1)
                at_rest = repaint_ms(page, slider, 2)
                time.sleep(0.3)
                assert screen.root.get_attribute("data-busy") is not None, "the sweep had already ended"
                while_busy = repaint_ms(page, slider, 2)
                screen.settle()
                # A decibel of noise moves the curves off their axes, so both charts are laid out anew.
                times.append(
                    (reference, at_rest, while_busy, repaint_ms(page, screen.slider("noise_dbm"), 2))
                )
                screen.slider("noise_dbm").press("ArrowLeft")
                screen.settle().card("evolution").get_by_text("Q = 0 ").wait_for()
                time.sleep(0.3)
        reference, at_rest, while_busy, rescaled = map(median, zip(*times, strict=True))
        yield Row("Slider to repaint", at_rest, reference, "ms", at_most=3)
        yield Row("Slider to repaint while a sweep runs", while_busy, reference, "ms", at_most=3)
        yield Row("Slider to repaint when the axes must change", rescaled, reference, "ms", at_most=3)
