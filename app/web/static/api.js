// The public HTTP API. Addresses are relative, so the page works behind a path prefix.

const KEY = "ganttry-key";
/** @type {Promise<boolean> | null} */
let askingForKey = null;

export class ApiError extends Error {
  /** @param {string} message @param {Partial<Schemas["ErrorReply"]>} reply */
  constructor(message, { errors, status, columns } = {}) {
    super(message);
    this.faults = errors ?? [];
    this.status = status;
    this.columns = columns ?? [];
  }
}

function askForKey() {
  askingForKey ??= new Promise((resolve) => {
    const dialog = /** @type {HTMLDialogElement} */ (document.querySelector("#key-dialog"));
    const input = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
    dialog.querySelector(".bad")?.toggleAttribute("hidden", !sessionStorage.getItem(KEY));
    dialog.onclose = () => {
      // A header cannot carry other characters, and no key has them.
      const key = input.value.replace(/[^!-~]/g, "");
      if (key) sessionStorage.setItem(KEY, key);
      input.value = "";
      askingForKey = null;
      resolve(Boolean(key));
    };
    dialog.showModal();
  });
  return askingForKey;
}

/** @param {string} path @param {RequestInit} options @returns {Promise<Response>} */
async function send(path, options = {}) {
  const key = sessionStorage.getItem(KEY);
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch(() => {
    throw new ApiError("The service does not answer. Is it running?");
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return send(path, options);
  const body = await response.json().catch(() => ({}));
  throw new ApiError(body.detail ?? body.title ?? `The service answered ${response.status}.`, {
    ...body,
    status: response.status,
  });
}

/** @param {string} path */
export const get = async (path) => (await send(path)).json();
/** @param {string} path */
export const download = async (path) => (await send(path)).blob();
/** @param {string} path */
export const remove = (path) => send(path, { method: "DELETE" });

/** @param {string} path @param {unknown} [body] */
export async function post(path, body, method = "POST") {
  const isFile = body instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  return (await send(path, { method, headers, body: isFile ? body : JSON.stringify(body) })).json();
}

/** @param {string} path @param {unknown} body */
export const patch = (path, body) => post(path, body, "PATCH");

/** @param {string} path @param {Record<string, string>} filter @param {string | null} [cursor] */
export const getPage = (path, filter, cursor) =>
  get(`${path}?${new URLSearchParams({ ...filter, ...(cursor && { cursor }) })}`);

/** The items of every page of a list. @param {string} path @param {Record<string, string>} filter */
export async function all(path, filter) {
  let page = await getPage(path, filter);
  const items = page.items;
  while (page.next_cursor) {
    page = await getPage(path, filter, page.next_cursor);
    items.push(...page.items);
  }
  return items;
}
