// The Data tab: files on their way to the kernel, and how it read them.

import { all, one, pressedButton, say } from "./dom.js";

/** @import { DataUpdate } from "./data-messages.js" */
/** @import { Send } from "./messages.js" */

const PIECE_BYTES = 2 ** 21;

export class DataTab {
  #reading = "";
  #root;
  #send;

  /**
   * @param {HTMLElement} root
   * @param {Send} send
   */
  constructor(root, send) {
    this.#root = root;
    this.#send = send;
    // A figure in a lesson has no such panel.
    for (const panel of all(root, "[data-panel=data]")) {
      panel.addEventListener("change", (event) => this.#chose(/** @type {HTMLInputElement} */ (event.target)));
      panel.addEventListener("click", (event) => {
        const kind = pressedButton(event)?.dataset.chooses;
        if (kind) one(panel, `[data-upload=${kind}]`).click();
      });
      // JupyterLab cancels Enter's usual effect in a cell, so that "change" would wait for the box to be left.
      panel.addEventListener("keydown", ({ key, target }) => {
        if (key !== "Enter" || !(target instanceof HTMLInputElement) || target.type !== "text") return;
        target.blur();
        target.focus();
      });
    }
  }

  /** @param {DataUpdate} update */
  update({ reading, doubt }) {
    say(this.#root, "doubt", doubt);
    if (reading === this.#reading) return;
    this.#reading = reading;
    for (const part of all(this.#root, "[data-state=reading]")) {
      const [focused] = all(part, ":focus");
      part.innerHTML = reading;
      if (!focused) continue;
      const { action, readOption } = focused.dataset;
      all(part, action ? "[data-action]" : `[data-read-option=${readOption}]`)[0]?.focus();
    }
  }

  /** @param {HTMLInputElement} field */
  async #chose(field) {
    const { readOption, upload: kind, limit } = field.dataset;
    if (readOption) this.#send({ type: "read_option", name: readOption, value: field.value });
    const file = field.files?.[0];
    if (!kind || !file) return;
    try {
      await this.#upload(file, kind, Number(limit));
    } catch {
      say(
        this.#root,
        "notice",
        `The browser could not read “${file.name}”. Check that it is a file, and choose it again.`,
      );
    }
    field.value = "";
  }

  /**
   * @param {File} file
   * @param {string} kind
   * @param {number} limit
   */
  async #upload(file, kind, limit) {
    // An oversized file never leaves the browser: its size alone is enough for the kernel to refuse it.
    const bytes = file.size > limit ? new ArrayBuffer(0) : await file.arrayBuffer();
    let offset = 0;
    do {
      const pieces = bytes.byteLength ? [bytes.slice(offset, offset + PIECE_BYTES)] : [];
      this.#send({ type: "file", kind, name: file.name, size: file.size, offset }, pieces);
      offset += PIECE_BYTES;
    } while (offset < bytes.byteLength);
  }
}
