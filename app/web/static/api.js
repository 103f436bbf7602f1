// The public HTTP API. Addresses are relative, so the page works behind a path prefix.

const KEY = "ganttry-key";
let askingForKey = null;

export class ApiError extends Error {
  constructor(message, faults = [], status = null, columns = []) {
    super(message);
    Object.assign(this, { faults, status, columns });
  }
}

export function askForKey() {
  askingForKey ??= new Promise((resolve) => {
    const dialog = document.querySelector("#key-dialog");
    const input = dialog.querySelector("input");
    dialog.querySelector(".bad").hidden = !sessionStorage.getItem(KEY);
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

async function send(path, options = {}) {
  const key = sessionStorage.getItem(KEY);
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch(() => {
    throw new ApiError("The service does not answer. Is it running?");
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return send(path, options);
  const body = await response.json().catch(() => ({}));
  throw new ApiError(body.detail ?? body.title ?? `The service answered ${response.status}.`, body.errors, response.status, body.columns);
}

export const get = async (path) => (await send(path)).json();
export const download = async (path) => (await send(path)).blob();
export const remove = (path) => send(path, { method: "DELETE" });

export async function post(path, body) {
  const isFile = body instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  return (await send(path, { method: "POST", headers, body: isFile ? body : JSON.stringify(body) })).json();
}
