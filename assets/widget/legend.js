// A legend of real buttons. Plotly's own cannot be reached from the keyboard, and is slow to lay out.

const GLYPHS = {
  star: "★", "circle-open": "○", circle: "●", "triangle-up": "▲", square: "■", diamond: "◆", x: "✖", cross: "✚",
};

class Legend {
  constructor(element, onChange) {
    this.element = element;
    this.onChange = onChange;
    this.hidden = new Set();
  }

  hides(trace) {
    return this.hidden.has(trace.legendgroup) || this.hidden.has(trace.meta?.layer);
  }

  showAll() {
    this.hidden.clear();
    for (const button of this.element.children) button.ariaPressed = true;
  }

  show(traces) {
    const entries = traces.filter((trace) => trace.legendgroup && trace.showlegend !== false);
    entries.sort((first, second) => (first.legendrank ?? 1000) - (second.legendrank ?? 1000));
    const signature = entries.map((trace) => trace.name + trace.mode).join();
    if (signature === this.signature) return;
    this.signature = signature;
    this.element.replaceChildren(...entries.map((trace) => this.entry(trace)));
  }

  entry(trace) {
    const key = trace.meta?.layer ?? trace.legendgroup;
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.title = trace.meta?.help ? `${trace.name}: ${trace.meta.help}` : `Show or hide “${trace.name}”`;
    button.ariaPressed = !this.hidden.has(key);
    button.onclick = () => {
      if (!this.hidden.delete(key)) this.hidden.add(key);
      button.ariaPressed = !this.hidden.has(key);
      this.onChange();
    };
    const swatch = Object.assign(document.createElement("span"), { ariaHidden: true });
    swatch.style.color = trace.line?.color ?? trace.marker?.color;
    swatch.style.opacity = trace.opacity ?? 1;
    if (trace.mode?.includes("lines")) swatch.dataset.line = trace.line?.dash ?? "solid";
    if (trace.type === "bar") swatch.textContent = GLYPHS.square;
    else if (trace.mode.includes("markers")) swatch.textContent = GLYPHS[trace.marker.symbol] ?? "";
    button.append(swatch, trace.name);
    return button;
  }
}
