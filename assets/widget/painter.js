// Draws only the newest figure of each chart, and lets the page paint in between.

/** @import { Plotly } from "./host.js" */
/** @typedef {{ draw(plotly: Plotly): void }} Drawable */

const FRAME_BUDGET_MS = 40;

export class Painter {
  /** @type {Plotly | undefined} */
  plotly;
  /** @type {Set<Drawable>} */
  #waiting = new Set();
  #timer = 0;

  /** @param {Promise<Plotly>} loading */
  constructor(loading) {
    loading.then((plotly) => {
      this.plotly = plotly;
      this.#schedule();
    });
  }

  /** @param {Drawable} chart */
  request(chart) {
    this.#waiting.add(chart);
    this.#schedule();
  }

  /** @param {Drawable} chart */
  withdraw(chart) {
    this.#waiting.delete(chart);
  }

  #schedule() {
    const { plotly } = this;
    if (plotly && this.#waiting.size) this.#timer ||= setTimeout(() => this.#paint(plotly));
  }

  /** @param {Plotly} plotly */
  #paint(plotly) {
    const started = performance.now();
    this.#timer = 0;
    try {
      for (const chart of this.#waiting) {
        this.#waiting.delete(chart);
        chart.draw(plotly);
        if (performance.now() - started > FRAME_BUDGET_MS) break;
      }
    } finally {
      this.#schedule();
    }
  }
}
