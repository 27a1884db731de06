"""The plain Voilà pages that the dashboard is measured beside."""

import sys

from tests.browser.harness import Server, free_port, notebook

FIGURE_WIDGET = "import plotly.graph_objects as go\ngo.FigureWidget(go.Scatter(y=[1, 2, 3]))"

# The quickest slider and chart that we know how to build: one trace, drawn by Plotly.react.
TRIVIAL_CHART = """
import anywidget, ipywidgets, traitlets
from plotly.offline import get_plotlyjs

class Chart(anywidget.AnyWidget):
    _esm = get_plotlyjs() + ''';
    export default { render({ model, el }) {
        const plot = el.appendChild(document.createElement("div"));
        const size = { width: 500, height: 300 };
        const draw = () => window.Plotly.react(plot, [{ y: model.get("y") }], size);
        model.on("change:y", draw);
        draw();
    } };'''
    y = traitlets.List([1, 2, 3]).tag(sync=True)

chart, slider = Chart(), ipywidgets.IntSlider(50, max=1000)
# Beyond about 150, a step would no longer move the line.
slider.observe(lambda change: setattr(chart, "y", [1, 50 + change.new % 50, 3]), "value")
ipywidgets.VBox([slider, chart])
"""


def stock_voila(cell):
    command = (sys.executable, "-m", "voila", "page.ipynb", "--no-browser", "--Voila.ip=127.0.0.1")
    return Server(*command, f"--port={free_port()}", files={"page.ipynb": notebook(cell)})
