// The tabs. They respond at once, and the kernel's answer to an earlier request never takes that back.

import { all, one } from "./dom.js";

/** @import { Send } from "./messages.js" */

export class Tabs {
  #lastRequest = 0;
  #root;
  #tabs;

  /**
   * @param {HTMLElement} root
   * @param {Send} send
   */
  constructor(root, send) {
    this.#root = root;
    this.#tabs = all(root, "[data-tab]");
    this.#tabs.forEach((tab, index) => {
      const name = tab.dataset.tab ?? "";
      tab.onclick = () => {
        this.#lastRequest = send({ type: "edit", values: { tab: name } });
        this.#open(name);
      };
      tab.onkeydown = (event) => {
        const target = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
        if (target === undefined) return;
        event.preventDefault();
        const next = this.#tabs.at(target % this.#tabs.length);
        next?.focus();
        next?.click();
      };
    });
  }

  get exist() {
    return this.#tabs.length > 0;
  }

  /**
   * @param {string} name
   * @param {number} answered the number of this page's last request that the kernel has seen
   */
  update(name, answered) {
    if (answered >= this.#lastRequest) this.#open(name);
  }

  /** @param {string} name */
  #open(name) {
    for (const tab of this.#tabs) {
      const isOpen = tab.dataset.tab === name;
      Object.assign(tab, { ariaSelected: isOpen, tabIndex: isOpen ? 0 : -1 });
      one(this.#root, `[data-panel=${tab.dataset.tab}]`).hidden = !isOpen;
    }
  }
}
