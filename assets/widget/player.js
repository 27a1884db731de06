// Plays the B&B trace. Every chart of the same search follows the one position.

const TICK_MS = 70;
const WHOLE_RUN_S = 5;
// Playing waits this long after a change, so that a moving slider has the page to itself.
const SETTLE_MS = 350;

class Player {
  constructor(root, onMove) {
    const parts = (name) => [...root.querySelectorAll(`[data-player=${name}]`)];
    Object.assign(this, { parts, onMove, position: 0, speed: 0, queue: [1], heldUntil: 0 });
    this.autoplays = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    for (const button of parts("toggle")) button.onclick = () => this.toggle();
    for (const button of parts("back")) button.onclick = () => this.seek(Math.floor(this.position) - 1);
    for (const button of parts("step")) button.onclick = () => this.seek(this.isAtEnd ? 1 : Math.floor(this.position) + 1);
    for (const slider of parts("scrub")) slider.oninput = () => this.seek(slider.valueAsNumber);
    for (const list of parts("speed")) {
      list.onchange = () => {
        this.speed = Number(list.value);
        for (const other of parts("speed")) other.value = list.value;
      };
    }
  }

  get total() {
    return this.queue.length - 1;
  }

  get isAtEnd() {
    return this.position >= this.total;
  }

  upTo(search) {
    return search === this.search ? Math.floor(this.position) : Infinity;
  }

  // A new search plays from its start, unless the visitor has paused: then it is shown whole.
  load({ search, queue, q_max: longest }) {
    if (search === this.search) return;
    Object.assign(this, { search, queue, longest });
    this.position = this.autoplays ? 0 : this.total;
    this.run(this.autoplays);
  }

  hold() {
    this.heldUntil = performance.now() + SETTLE_MS;
  }

  toggle() {
    this.autoplays = !this.timer;
    if (this.autoplays && this.isAtEnd) this.position = 0;
    this.run(this.autoplays);
  }

  seek(iteration) {
    this.autoplays = false;
    this.position = Math.min(Math.max(iteration, 0), this.total);
    this.run(false);
  }

  run(shouldPlay) {
    clearInterval(this.timer);
    this.lastTick = performance.now();
    this.timer = shouldPlay ? setInterval(() => this.tick(), TICK_MS) : null;
    this.show();
  }

  tick() {
    const now = performance.now();
    const seconds = (now - this.lastTick) / 1000;
    this.lastTick = now;
    if (now < this.heldUntil) return;
    const before = Math.floor(this.position);
    this.position = Math.min(this.position + seconds * (this.speed || this.total / WHOLE_RUN_S), this.total);
    if (this.isAtEnd) this.run(false);
    else if (Math.floor(this.position) !== before) this.show();
  }

  show() {
    const iteration = Math.floor(this.position);
    const [at, total, q, longest] = [iteration, this.total, this.queue[iteration], this.longest ?? 1].map((number) =>
      number.toLocaleString("en"),
    );
    for (const button of this.parts("toggle")) button.textContent = this.timer ? "Pause" : "Play";
    for (const slider of this.parts("scrub")) Object.assign(slider, { max: this.total, value: iteration });
    for (const status of this.parts("status")) {
      status.innerHTML = `Iteration ${at} of ${total} · <i>Q</i> = ${q} · <i>Q</i><sub>max</sub> = ${longest}`;
    }
    this.onMove();
  }

  close() {
    clearInterval(this.timer);
  }
}
