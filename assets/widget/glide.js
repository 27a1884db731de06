// Moves a figure's points to their new places over a moment, so that the eye can follow each of them.

/** @import { Attributes, Figure } from "./host.js" */

const DURATION_MS = 800;

export class Glide {
  isUnderWay = false;
  /** @type {Figure | undefined} */
  #shown;
  /** @type {Figure | undefined} */
  #from;
  /** @type {Figure | undefined} */
  #to;
  #started = 0;

  /**
   * What to draw at this moment. A figure glides from the last one if both name the same scene in `meta.glides`.
   * @param {Figure} target
   * @returns {Figure}
   */
  towards(target) {
    if (target !== this.#to) {
      const scene = target.layout.meta?.glides;
      const glides = scene && scene === this.#to?.layout.meta?.glides;
      this.#from = glides && !matchMedia("(prefers-reduced-motion: reduce)").matches ? this.#shown : undefined;
      this.#to = target;
      this.#started = performance.now();
    }
    const [from, elapsed] = [this.#from, (performance.now() - this.#started) / DURATION_MS];
    this.isUnderWay = Boolean(from) && elapsed < 1;
    this.#shown = target;
    if (from && this.isUnderWay) {
      const share = (1 - Math.cos(Math.PI * elapsed)) / 2;
      this.#shown = { ...target, data: target.data.map((trace, index) => between(from.data[index], trace, share)) };
    }
    return this.#shown;
  }
}

/**
 * @param {Attributes | undefined} from
 * @param {Attributes} to
 * @param {number} share
 */
function between(from, to, share) {
  if (from?.x.length !== to.x.length) return to;
  /** @param {"x" | "y"} axis */
  const moved = (axis) =>
    to[axis].map((/** @type {number | null} */ end, /** @type {number} */ index) => {
      const start = from?.[axis][index] ?? end;
      return end === null ? null : start + (end - start) * share;
    });
  return { ...to, x: moved("x"), y: moved("y") };
}
