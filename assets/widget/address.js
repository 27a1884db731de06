// The settings in the address bar.

import { isServed } from "./connection.js";

// These belong to the server, not to a scenario.
const SERVER_ARGUMENTS = ["token", "theme", "template"];
const DEFAULT_SERVER = "http://127.0.0.1:8866/";

// Settings normally follow "#", but a hand-written "?n=30" counts too.
export function splitAddress() {
  const pairs = location.search.slice(1).split("&").filter(Boolean);
  const isServers = (/** @type {string} */ pair) => SERVER_ARGUMENTS.includes(pair.split("=")[0]);
  const query = pairs.filter(isServers).join("&");
  return {
    page: location.origin + location.pathname + (query && `?${query}`),
    link: [...pairs.filter((pair) => !isServers(pair)), location.hash.slice(1)].filter(Boolean).join("&"),
  };
}

/** @param {string} link */
export function addressFor(link) {
  return `${isServed ? splitAddress().page : DEFAULT_SERVER}#${link}`;
}
