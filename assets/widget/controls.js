// Sliders, boxes and tabs. They respond at once; the kernel's answer never overwrites a newer edit.

// A drag sends at most this often, which leaves the fast schemes time to appear between steps.
const SEND_INTERVAL_MS = 80;

class Controls {
  constructor(root, send, onEdit) {
    Object.assign(this, { root, send, onEdit, values: {}, unsent: {}, unanswered: new Map() });
    this.inputs = [...root.querySelectorAll("[data-name]")];
    this.tabs = [...root.querySelectorAll("[data-tab]")];
    for (const input of this.inputs) {
      input.addEventListener(input.type === "range" ? "input" : "change", () => {
        delete input.dataset.typing;
        this.edit({ [input.dataset.name]: valueOf(input) });
      });
      if (!["text", "number"].includes(input.type)) continue;
      input.addEventListener("input", () => (input.dataset.typing = ""));
      input.addEventListener("blur", () => delete input.dataset.typing);
    }
    for (const button of root.querySelectorAll("[data-clears]")) {
      button.onclick = () => this.edit(Object.fromEntries(button.dataset.clears.split(" ").map((name) => [name, null])));
    }
    this.tabs.forEach((tab, index) => {
      tab.onclick = () => this.edit({ tab: tab.dataset.tab });
      tab.onkeydown = (event) => {
        const target = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
        if (target === undefined) return;
        event.preventDefault();
        const next = this.tabs.at(target % this.tabs.length);
        next.focus();
        next.click();
      };
    });
  }

  edit(changes) {
    Object.assign(this.unsent, changes);
    Object.assign(this.values, changes);
    if (!this.timer) this.flush();
    this.show(Object.keys(changes));
    this.onEdit(changes);
  }

  // Other requests call this first, so that the kernel sees everything in the order it was done.
  flush() {
    clearTimeout(this.timer);
    this.timer = null;
    const values = this.unsent;
    if (!Object.keys(values).length) return;
    this.unsent = {};
    const number = this.send({ type: "edit", values });
    for (const name in values) this.unanswered.set(name, number);
    this.timer = setTimeout(() => this.flush(), SEND_INTERVAL_MS);
  }

  get isSettled() {
    return !this.unanswered.size && !Object.keys(this.unsent).length;
  }

  forgetMoves() {
    for (const control of this.root.querySelectorAll("[data-moved]")) delete control.dataset.moved;
  }

  update({ values, own, overridden, moved }, answeredNumber) {
    for (const [name, number] of this.unanswered) if (number <= answeredNumber) this.unanswered.delete(name);
    const names = Object.keys(values).filter((name) => !this.unanswered.has(name) && !(name in this.unsent));
    for (const name of names.filter((name) => values[name] !== this.values[name])) {
      // A preset or link may set the hardware, which changes the answer too much to stay folded away.
      const fold = this.root.querySelector(`[data-fold=hardware]:has([data-name=${name}])`);
      if (fold && ![null, 0, false].includes(values[name])) fold.open = true;
      this.values[name] = values[name];
    }
    this.ownLimits = own ?? {};
    for (const control of this.root.querySelectorAll("[data-control]")) {
      control.toggleAttribute("data-overridden", overridden.includes(control.dataset.control));
      // Presenting shows these too. The mark stays, or a slider would vanish as it passed its default.
      if (moved.includes(control.dataset.control)) control.dataset.moved = "";
    }
    this.show(names);
  }

  show(names) {
    for (const input of this.inputs) {
      const { name } = input.dataset;
      if (names.includes(name) && !("typing" in input.dataset)) display(input, this.values[name], this.ownLimits?.[name]);
    }
    for (const tab of this.tabs) {
      const isOpen = tab.dataset.tab === this.values.tab;
      Object.assign(tab, { ariaSelected: isOpen, tabIndex: isOpen ? 0 : -1 });
      this.root.querySelector(`[data-panel=${tab.dataset.tab}]`).hidden = !isOpen;
    }
    this.root.classList.toggle("irs-presenting", this.values.presenting === true);
  }
}

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.type !== "range") return input.value;
  return "logarithmic" in input.dataset ? Number((10 ** input.valueAsNumber).toPrecision(2)) : input.valueAsNumber;
}

function display(input, value, limit) {
  if (input.type === "checkbox") {
    input.checked = value;
  } else if (input.type === "range") {
    const isLogarithmic = "logarithmic" in input.dataset;
    const place = value === null ? -Infinity : isLogarithmic ? Math.log10(value) : Number(value);
    if (Number.isNaN(place)) return;
    input.max = limit ?? input.dataset.max;
    input.value = Math.max(place, input.min);
    input.ariaValueText = value ?? "unset";
    input.toggleAttribute("data-unset", value === null);
  } else {
    const isTiny = typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3;
    const text = isTiny ? value.toExponential() : String(value ?? "");
    if (input.value !== text) input.value = text;
  }
}
