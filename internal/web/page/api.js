// Requests to the server, and the token that goes with them.

const tokenKey = "rwad-token";

/** The server's answer when it is not a success. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  /** Whether the request itself is at fault, so that repeating it is no use. */
  get final() {
    return this.status === 400 || this.status === 404;
  }
}

/** @returns {string} */
export const token = () => sessionStorage.getItem(tokenKey) ?? "";

/** @param {string} value empty to forget it */
export const setToken = (value) => sessionStorage.setItem(tokenKey, value);

/** @param {string} route @param {Record<string, string>} [query] @returns {Promise<any>} */
export const get = (route, query = {}) => send(`${route}?${new URLSearchParams(query)}`, {});

/** @param {string} route @param {object} body @returns {Promise<any>} */
export const post = (route, body) => send(route, { method: "POST", body: JSON.stringify(body) });

/** @param {string} path @param {RequestInit} options */
async function send(path, options) {
  const headers = new Headers({ "Rwad-Page": "1" });
  if (token()) headers.set("Authorization", `Bearer ${token()}`);
  const response = await fetch(`ui/data/${path}`, { ...options, headers, signal: AbortSignal.timeout(30_000) });
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response.json();
}
