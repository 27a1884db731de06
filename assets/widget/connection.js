// The line to the kernel: numbered requests, a watch on its silence, and one copy of Plotly per page.

const isServed = document.body.dataset.voila !== undefined;
const HEARTBEAT_MS = 2000;
const SILENT_BEATS_UNTIL_LOST = 5;

class Connection {
  constructor(model, onMessage, onSilence) {
    this.model = model;
    this.page = Math.random().toString(36).slice(2);
    this.sent = 0;
    this.isWaiting = false;
    this.silentBeats = 0;
    this.listener = (message, buffers) => {
      const wasLost = this.silentBeats >= SILENT_BEATS_UNTIL_LOST;
      this.isWaiting = false;
      this.silentBeats = 0;
      if (wasLost) {
        onSilence(false);
        // Whatever the kernel sent during the gap may be gone, so ask for it again.
        this.send({ type: "hello", link: "" });
      }
      if (message.type === "plotly") this.deliverPlotly?.(buffers[0]);
      else onMessage(message, buffers);
    };
    model.on("msg:custom", this.listener);
    // Beats are counted instead of seconds, because a background tab's timers run late.
    this.heartbeat = setInterval(() => {
      if (this.isWaiting && ++this.silentBeats === SILENT_BEATS_UNTIL_LOST) onSilence(true);
      // In a notebook, pings would make an idle kernel look busy.
      if (isServed && this.silentBeats % SILENT_BEATS_UNTIL_LOST === 0) this.send({ type: "ping" });
    }, HEARTBEAT_MS);
  }

  send(request, buffers = []) {
    this.isWaiting = true;
    this.sent += 1;
    try {
      this.model.send({ ...request, page: this.page, number: this.sent }, undefined, buffers);
    } catch {
      // A dead kernel's comm throws. The heartbeat tells the visitor.
    }
    return this.sent;
  }

  // Our server's template has already asked for Plotly. Anywhere else, the kernel sends it.
  plotly() {
    if (window.irsDashPlotly) return window.irsDashPlotly;
    return new Promise((resolve) => {
      this.deliverPlotly = (source) => resolve((window.irsDashPlotly ??= runPlotly(source)));
      this.send({ type: "plotly" });
    });
  }

  close() {
    clearInterval(this.heartbeat);
    this.model.off("msg:custom", this.listener);
  }
}

async function runPlotly(source) {
  const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  await import(address);
  URL.revokeObjectURL(address);
  return window.Plotly;
}
