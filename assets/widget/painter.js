// Draws only the newest figure of each chart, and lets the page paint in between.

const FRAME_BUDGET_MS = 40;

class Painter {
  constructor(plotlyReady) {
    this.waiting = new Set();
    plotlyReady.then((Plotly) => {
      this.Plotly = Plotly;
      this.request();
    });
  }

  request(chart) {
    if (chart) this.waiting.add(chart);
    if (this.Plotly && this.waiting.size) this.timer ??= setTimeout(() => this.paint());
  }

  paint() {
    const started = performance.now();
    this.timer = null;
    try {
      for (const chart of this.waiting) {
        this.waiting.delete(chart);
        chart.draw(this.Plotly);
        if (performance.now() - started > FRAME_BUDGET_MS) break;
      }
    } finally {
      this.request();
    }
  }
}
