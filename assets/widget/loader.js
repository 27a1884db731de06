// anywidget takes one module as text, and a kernel has no address from which to serve the others. So they come
// as widget state, and each gets an address here.

/** @import { Model } from "./host.js" */

/** @param {Record<string, string>} sources */
async function importPage(sources) {
  /** @type {Record<string, string>} */
  const addresses = {};
  /** @type {(name: string) => string} */
  const addressOf = (name) => {
    if (!addresses[name]) {
      const source = sources[name].replace(/ from "\.\/([\w-]+\.js)";/g, (_, other) => ` from "${addressOf(other)}";`);
      const named = `${source}\n//# sourceURL=irs-dash/${name}`;
      addresses[name] = URL.createObjectURL(new Blob([named], { type: "text/javascript" }));
    }
    return addresses[name];
  };
  try {
    return /** @type {typeof import("./page.js")} */ (await import(addressOf("page.js")));
  } finally {
    Object.values(addresses).forEach(URL.revokeObjectURL);
  }
}

export default {
  // Not at the top level: anywidget drops the messages of a module that takes over two seconds to load.
  /** @param {{ model: Model, el: HTMLElement }} view */
  async render({ model, el }) {
    const { showPage } = await importPage(model.get("_modules"));
    return showPage(model, el);
  },
};
