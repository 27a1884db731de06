// Files, the clipboard and the address bar.

const PIECE_BYTES = 2 ** 21;
// These belong to the server, not to a scenario.
const SERVER_ARGUMENTS = ["token", "theme", "template"];
const DEFAULT_SERVER = "http://127.0.0.1:8866/";

async function upload(file, kind, limit, send) {
  const request = { type: "file", kind, name: file.name, size: file.size };
  // An oversized file never leaves the browser: its size alone is enough for the kernel to refuse it.
  const bytes = file.size > limit ? new ArrayBuffer(0) : await file.arrayBuffer();
  let offset = 0;
  do {
    send({ ...request, offset }, bytes.byteLength ? [bytes.slice(offset, offset + PIECE_BYTES)] : []);
    offset += PIECE_BYTES;
  } while (offset < bytes.byteLength);
}

function saveFile(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copyText(text, button) {
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A class reaches the lecturer's machine over plain HTTP, where there is no clipboard interface.
    const area = Object.assign(document.createElement("textarea"), { value: text });
    button.after(area);
    area.select();
    isCopied = document.execCommand("copy");
    area.remove();
    button.focus();
  }
  button.dataset.feedback = isCopied ? "Copied" : "Not copied";
  setTimeout(() => delete button.dataset.feedback, 1500);
}

// Settings normally follow "#", but a hand-written "?n=30" counts too.
function splitAddress() {
  const pairs = location.search.slice(1).split("&").filter(Boolean);
  const isServers = (pair) => SERVER_ARGUMENTS.includes(pair.split("=")[0]);
  const query = pairs.filter(isServers).join("&");
  return {
    page: location.origin + location.pathname + (query && `?${query}`),
    link: [...pairs.filter((pair) => !isServers(pair)), location.hash.slice(1)].filter(Boolean).join("&"),
  };
}

function addressFor(link) {
  return `${isServed ? splitAddress().page : DEFAULT_SERVER}#${link}`;
}
