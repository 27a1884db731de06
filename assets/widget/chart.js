// One Plotly chart. It keeps the visitor's zoom and legend choices across redraws.

const PLOT_CONFIG = {
  displaylogo: false,
  doubleClick: false,
  showTips: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "autoScale2d"]],
};
const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
const STACK_BELOW_PX = 560;
const SHORT_BELOW_PX = 250;

class Chart {
  constructor(card, painter, { playedUpTo, onClick }) {
    Object.assign(this, { card, painter, playedUpTo, onClick, zoom: {} });
    this.plot = card.querySelector("[data-part=plot]");
    this.legend = new Legend(card.querySelector("[data-part=legend]"), () => this.redraw());
    this.unzoom = card.querySelector("[data-part=unzoom]");
    this.unzoom.hidden = true;
    this.unzoom.onclick = () => this.resetZoom();
    // This also draws a chart whose tab has just been opened.
    this.observer = new ResizeObserver(() => {
      if (this.size !== `${this.plot.clientWidth}×${this.plot.clientHeight}`) this.redraw();
    });
    this.observer.observe(this.plot);
  }

  show(view) {
    if (view.figure?.layout.uirevision !== this.view?.figure?.layout.uirevision) this.zoom = {};
    this.view = view;
    this.plot.hidden = !view.figure;
    this.legend.show(view.figure?.data ?? []);
    this.card.querySelector("[data-part=caption]").textContent = view.caption ?? "";
    this.redraw();
  }

  redraw() {
    if (this.view?.figure) this.painter.request(this);
  }

  resetZoom() {
    this.zoom = {};
    this.redraw();
  }

  resetChoices() {
    this.legend.showAll();
    this.resetZoom();
  }

  // The figure as the visitor has arranged it. Plotly writes into the layout that it is given.
  arranged(upTo) {
    const layout = structuredClone(this.view.figure.layout);
    delete layout.uirevision;
    for (const [axis, choice] of Object.entries(this.zoom)) {
      if (layout[axis]) Object.assign(layout[axis], structuredClone(choice));
    }
    const data = this.view.figure.data.filter((trace) => !this.legend.hides(trace));
    return { data: data.map((trace) => (trace.meta?.grows ? grownTo(trace, upTo) : { ...trace })), layout };
  }

  draw(Plotly) {
    const { clientWidth: width, clientHeight: height } = this.plot;
    this.size = `${width}×${height}`;
    this.missedADraw = this.isMoving;
    if (!width || !this.view.figure || this.isMoving) return;
    const { data, layout } = this.arranged(this.playedUpTo(this.view.search));
    const scale = parseFloat(getComputedStyle(this.plot).fontSize) / layout.font.size;
    layout.font.size *= scale;
    for (const axis of Object.values(layout)) if (axis.title) axis.title.font = { size: layout.font.size * 1.05 };
    for (const side of "lrtb") layout.margin[side] *= scale;
    if (height < SHORT_BELOW_PX * scale) layout.yaxis.title.text = layout.yaxis.title.text.replace("Worst-case ", "");
    if (scale > 1.2) data.forEach((trace) => thicken(trace, scale));
    if (width < STACK_BELOW_PX) layout.annotations?.forEach(tuckCallout);
    if (layout.meta?.stacks && width < STACK_BELOW_PX * scale) stackPanels(layout);
    // On a touch screen, dragging over a chart should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    const frame = this.view.figure.layout.uirevision && JSON.stringify([layout, this.size, data.map(withoutY)]);
    if (this.view.partial && frame === this.frame && this.fitsTheAxes(data)) {
      this.moveCurves(Plotly, data);
    } else {
      Plotly.react(this.plot, data, { ...layout, width, height, showlegend: false }, PLOT_CONFIG);
    }
    this.frame = frame;
    this.unzoom.hidden = !Object.keys(this.zoom).length;
    if (this.isListening) return;
    this.isListening = true;
    this.plot.on("plotly_relayout", (changes) => this.rememberZoom(changes));
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    // Plotly gives coordinates only in charts that set clickanywhere.
    this.plot.on("plotly_click", ({ xvals, yvals }) => xvals && this.onClick(xvals[0], yvals[0]));
  }

  // Plotly's own answer depends on an earlier hover, which a quick click or a tap does not give.
  nearestInRow(x, row) {
    let nearest = { distance: Infinity };
    for (const trace of this.plot.data) {
      trace.x.forEach((place, index) => {
        const distance = place !== null && trace.y[index] === row ? Math.abs(place - x) : Infinity;
        if (distance < nearest.distance) nearest = { distance, label: trace.customdata[index] };
      });
    }
    return nearest.label;
  }

  fitsTheAxes(data) {
    // Plotly reports no range after a redraw that changed nothing.
    const [low, high] = this.plot.layout.yaxis.range ?? [Infinity, -Infinity];
    return data.every((trace) => trace.yaxis || trace.y.every((y) => y === null || (low <= y && y <= high)));
  }

  // While a slider moves, the axes hold still if they can. That is easier to follow, and takes half the time.
  async moveCurves(Plotly, data) {
    this.isMoving = true;
    try {
      await Plotly.animate(this.plot, { data: data.map(({ y }) => ({ y })) }, AT_ONCE);
    } finally {
      this.isMoving = false;
      if (this.missedADraw) this.redraw();
    }
  }

  rememberZoom(changes) {
    for (const key of Object.keys(changes)) {
      const [, axis, property] = key.match(/^([xy]axis\d*)\.(range|autorange)/) ?? [];
      if (property === "range") this.zoom[axis] = { range: [...this.plot.layout[axis].range], autorange: false };
      else if (property && changes[key]) this.zoom[axis] = { autorange: true };
    }
    this.unzoom.hidden = !Object.keys(this.zoom).length;
  }

  // The whole chart with Plotly's own legend, without the slider's mark, at a size that suits a paper.
  async image(format) {
    const options = { format, width: 800, height: 500, scale: format === "png" ? 3 : 1, imageDataOnly: true };
    const figure = this.arranged(Infinity);
    for (const key of ["shapes", "annotations"]) {
      figure.layout[key] = figure.layout[key]?.filter((mark) => mark.name !== "now");
    }
    figure.layout.font.size = 16;
    figure.layout.margin = { l: 84, r: 20, t: 40, b: 60 };
    const text = await this.painter.Plotly.toImage(figure, options);
    return format === "png" ? Uint8Array.from(atob(text), (c) => c.charCodeAt(0)) : new TextEncoder().encode(text);
  }

  close() {
    this.observer.disconnect();
    this.painter.waiting.delete(this);
    if (this.isListening) this.painter.Plotly.purge(this.plot);
  }
}

function thicken(trace, scale) {
  if (trace.line?.width) trace.line = { ...trace.line, width: trace.line.width * scale };
  if (typeof trace.marker?.size === "number") trace.marker = { ...trace.marker, size: trace.marker.size * scale };
}

// A narrow chart has no room beside a point, so its callout goes above or below.
function tuckCallout(annotation) {
  if (annotation.showarrow) Object.assign(annotation, { ax: 0, ay: annotation.ay > 20 ? 45 : -45 });
}

function withoutY(trace) {
  return { ...trace, y: null };
}

function grownTo(trace, iteration) {
  const beyond = trace.customdata.findIndex((value) => value > iteration);
  return beyond < 0 ? { ...trace } : { ...trace, x: trace.x.slice(0, beyond), y: trace.y.slice(0, beyond) };
}

function stackPanels(layout) {
  layout.xaxis.domain = layout.xaxis2.domain = [0, 1];
  layout.xaxis.title.text = "";
  layout.yaxis.domain = [0.56, 1];
  layout.yaxis2.domain = [0, 0.45];
}
