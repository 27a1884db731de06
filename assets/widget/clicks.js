// Clicks anywhere in a chart's first panel. Plotly reports only those on a point, and only after a hover.

/** @import { Attributes, Plot } from "./host.js" */

// Plotly takes anything further for a drag, and zooms.
const SLIP_PX = 8;

/**
 * @param {Plot} plot
 * @param {(x: number, y: number) => void} onClick hears the place in the units of the axes
 */
export function listenForClicks(plot, onClick) {
  plot.addEventListener("pointerdown", (down) => {
    const area = plot.querySelector(".nsewdrag[data-subplot=xy]");
    if (down.button !== 0 || !area || down.target !== area) return;
    const { left, bottom, width, height } = area.getBoundingClientRect();
    const x = valueAt(plot.layout.xaxis, (down.clientX - left) / width);
    const y = valueAt(plot.layout.yaxis, (bottom - down.clientY) / height);
    // While a button is down, Plotly covers the whole window.
    const pressed = new AbortController();
    const { signal } = pressed;
    addEventListener("pointercancel", () => pressed.abort(), { signal });
    addEventListener(
      "pointerup",
      (up) => {
        pressed.abort();
        const slip = Math.max(Math.abs(up.clientX - down.clientX), Math.abs(up.clientY - down.clientY));
        if (slip < SLIP_PX && Number.isFinite(x + y)) onClick(x, y);
      },
      { signal },
    );
  });
}

/**
 * @param {Attributes} axis
 * @param {number} share
 */
function valueAt({ range, type }, share) {
  const [low, high] = range ?? [];
  const place = low + (high - low) * share;
  return type === "log" ? 10 ** place : place;
}
