// Wires the HTML that Python wrote to the kernel.

const LOST_MESSAGE = isServed
  ? "The connection to the solver is lost, so these results no longer follow the controls. Reload the page to go on with the same settings."
  : "The kernel is not answering: it is busy or has stopped. If it was restarted, run this cell again.";
// Outdated content fades, unless its successor comes quickly enough that fading would only flicker.
const FADE_AFTER_MS = 400;
// Safari refuses more than a few address changes a second.
const ADDRESS_DELAY_MS = 250;

class Page {
  constructor(model, root) {
    this.root = root;
    this.connection = new Connection(
      model,
      (message, buffers) => this.receive(message, buffers),
      (isLost) => this.say("lost", isLost ? LOST_MESSAGE : ""),
    );
    this.controls = new Controls(root, (request) => this.connection.send(request), (changes) => this.edited(changes));
    this.cards = [...root.querySelectorAll("[data-view]")];
    this.charts = new Map();
    this.player = new Player(root, () => this.charts.forEach((chart) => chart.view?.search && chart.redraw()));
    const painter = new Painter(this.connection.plotly());
    for (const card of this.cards.filter((card) => card.querySelector("[data-part=plot]"))) {
      const playedUpTo = (search) => this.player.upTo(search);
      this.charts.set(card, new Chart(card, painter, { playedUpTo, onClick: (x, y) => this.clicked(card, x, y) }));
    }

    this.listeners = new AbortController();
    const { signal } = this.listeners;
    root.addEventListener("click", (event) => this.pressed(event.target.closest("button")), { signal });
    root.addEventListener("change", (event) => this.chose(event.target), { signal });
    // A figure in a lesson or a notebook is not the whole page, so it leaves the address alone.
    this.ownsAddress = isServed && root.querySelector(".irs-tabs") !== null;
    if (this.ownsAddress) {
      addEventListener("hashchange", () => this.send({ type: "link", link: splitAddress().link }), { signal });
    }
    // Only irs-dash's own server has pages for the lessons; elsewhere they are notebooks to download.
    for (const lesson of root.querySelectorAll("[data-lesson]")) {
      if (!window.irsDashServesLessons) lesson.removeAttribute("href");
    }
    this.send({ type: "hello", link: this.ownsAddress ? splitAddress().link : "" });
  }

  send(request, buffers) {
    this.controls.flush();
    return this.connection.send(request, buffers);
  }

  edited(changes) {
    this.player.hold();
    this.root.dataset.busy = "";
    if (changes.preset && changes.preset !== "none") this.startAfresh();
    if (changes.node) this.player.seek(Math.max(Number(changes.node) || 0, Math.floor(this.player.position)));
  }

  startAfresh() {
    for (const chart of this.charts.values()) chart.resetChoices();
    this.controls.forgetMoves();
  }

  clicked(card, x, y) {
    const row = Math.round(y);
    if (card.dataset.view === "landscape") {
      this.controls.edit({ start_mw: Math.max(Number(x.toPrecision(4)), 0), start_on: Math.max(row, 0) });
    } else if (card.dataset.view === "tree") {
      const node = this.charts.get(card).nearestInRow(x, row);
      if (node) this.controls.edit({ node });
    }
  }

  async pressed(button) {
    const { action, copies, chooses, download: name, suffix } = button?.dataset ?? {};
    if (action === "reset") this.startAfresh();
    if (action) this.send({ type: action });
    if (copies) copyText(copies === "link" ? addressFor(this.state.link) : this.state.python, button);
    if (chooses) this.root.querySelector(`[data-upload=${chooses}]`).click();
    if (name) {
      const isImage = suffix === "svg" || suffix === "png";
      const image = isImage ? [(await this.charts.get(button.closest("[data-view]")).image(suffix)).buffer] : [];
      this.send({ type: "download", name, suffix }, image);
    }
  }

  async chose(field) {
    const { readOption, upload: kind, limit } = field.dataset;
    if (readOption) this.send({ type: "read_option", name: readOption, value: field.value });
    if (kind && field.files.length) {
      const [file] = field.files;
      try {
        await upload(file, kind, Number(limit), (request, buffers) => this.send(request, buffers));
      } catch {
        this.say("notice", `The browser could not read “${file.name}”. Check that it is a file, and choose it again.`);
      }
      field.value = "";
    }
  }

  receive(message, buffers) {
    if (message.type === "state") this.showState(message);
    if (message.type === "view") this.showView(message);
    if (message.type === "progress") this.showProgress(message);
    if (message.type === "download" && message.page === this.connection.page) saveFile(message.file_name, buffers[0]);
  }

  part(name) {
    return this.root.querySelector(`[data-state=${name}]`);
  }

  say(name, text) {
    const part = this.part(name);
    if (!part) return;
    if (part.textContent !== text) part.textContent = text;
    (part.closest(".irs-messages > p") ?? part).hidden = !text;
    this.root.classList.toggle("irs-stale", !this.part("problem").hidden || !this.part("lost").hidden);
  }

  showState(state) {
    const previous = this.state;
    this.state = state;
    this.root.dataset.busy = "";
    this.controls.update(state, state.answers.page === this.connection.page ? state.answers.number : 0);
    for (const name of ["problem", "notice", "look_at", "source", "doubt", "python"]) this.say(name, state[name]);
    this.root.querySelector(".irs-own").hidden = !state.own;
    for (const pin of this.root.querySelectorAll("[data-action=pin]")) {
      Object.assign(pin, { textContent: state.pinned ? "Unpin" : "Pin", ariaPressed: state.pinned });
    }
    for (const card of this.cards) {
      if (state.outdated.includes(card.dataset.view)) {
        this.mark(card, "outdated");
      } else if (card.dataset.status === "outdated" && card.view) {
        // A change that was taken back before its result came leaves the earlier content valid.
        this.mark(card, card.view.partial ? "partial" : "ready");
      }
    }
    const report = this.root.querySelector("[data-download=report]");
    if (report) report.textContent = state.reporting ? "Writing the report…" : "HTML report";
    if (state.reading !== previous?.reading) this.showReading(state.reading);
    // A link that was refused, or still waits for its file, stays in the address until something changes.
    if (this.ownsAddress && previous && state.link !== previous.link && state.answers.type !== "link") {
      clearTimeout(this.addressTimer);
      this.addressTimer = setTimeout(() => history.replaceState(null, "", addressFor(this.state.link)), ADDRESS_DELAY_MS);
    }
  }

  showReading(html) {
    const reading = this.part("reading");
    if (!reading) return;
    const focused = reading.contains(document.activeElement) && document.activeElement.dataset;
    reading.innerHTML = html;
    if (focused) reading.querySelector(focused.action ? "[data-action]" : `[data-read-option=${focused.readOption}]`)?.focus();
  }

  mark(card, status) {
    if (status === "outdated" && card.dataset.status === status) return;
    card.dataset.status = status;
    // A timer rather than a delayed CSS transition, which would repaint every card at every change.
    clearTimeout(card.fading);
    delete card.dataset.faded;
    if (status === "outdated") card.fading = setTimeout(() => (card.dataset.faded = ""), FADE_AFTER_MS);
    for (const button of card.querySelectorAll("[data-download]")) button.disabled = status !== "ready" || !card.view.figure;
  }

  showView(view) {
    if (view.queue) this.player.load(view);
    if (view.name === "answer") {
      this.say("remark", view.remark ?? "");
      this.root.classList.toggle("irs-infeasible", view.feasible === false);
    }
    for (const card of this.cards.filter((card) => card.dataset.view === view.name)) {
      card.view = view;
      // An infeasible setting has no answer, so the last good one stays, marked as such.
      if (view.feasible !== false) card.querySelector("[data-part=html]").innerHTML = view.html;
      this.charts.get(card)?.show(view);
      this.mark(card, view.partial ? "partial" : "ready");
    }
  }

  showProgress({ share, label }) {
    const isDone = share === null;
    Object.assign(this.part("progress"), { value: share ?? 0, title: label ?? "" });
    if (isDone && this.controls.isSettled) delete this.root.dataset.busy;
  }

  close() {
    this.listeners.abort();
    clearTimeout(this.addressTimer);
    for (const part of [this.connection, this.player, ...this.charts.values()]) part.close();
  }
}

export default {
  render({ model, el }) {
    const root = Object.assign(document.createElement("div"), { className: "irs", innerHTML: model.get("_page") });
    root.dataset.busy = "";
    // JupyterLab's shortcuts take the arrow keys from any focused element that does not opt out itself.
    root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
    el.append(root);
    const page = new Page(model, root);
    return () => page.close();
  },
};
