// Calls the service. Paths are relative to the page, so a proxy's prefix is kept.

import { percent } from "./format.js";
import { asBytes, currentKey } from "./key.js";

const PATIENCE_MS = 30_000;
/** The codes of problems that go away by themselves. */
export const PASSING_TROUBLES = ["not_ready", "overloaded", "unreachable"];

/**
 * @typedef {object} Call
 * @property {string} path with its query, and no leading slash
 * @property {string} [body] JSON, which makes it a POST
 * @property {string} [method] where it is neither GET nor POST
 *
 * @typedef {{code: string, detail: string, needed_m?: number, needed_s?: number}} Problem
 */

export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/**
 * @param {unknown} error
 * @returns {Problem}
 */
export function problemOf(error) {
  return error instanceof Refusal ? error.problem : { code: "page", detail: String(error) };
}

/**
 * Gives the response, whatever its status.
 * @param {Call} call
 */
export async function send(call) {
  const method = call.method ?? (call.body === undefined ? "GET" : "POST");
  /** @type {Record<string, string>} */
  const headers = {};
  if (currentKey()) headers["X-API-Key"] = asBytes(currentKey());
  if (call.body !== undefined) headers["Content-Type"] = "application/json";
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    return await fetch(call.path, { method, headers, body: call.body, signal });
  } catch {
    throw new Refusal({ code: "unreachable", detail: "the service does not answer" });
  }
}

/**
 * Gives the JSON of a success, and throws a `Refusal` for anything else.
 * @param {Call} call
 */
export async function ask(call) {
  const response = await send(call);
  if (response.status === 204) return {};
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  if (body?.code === "unauthorized") {
    body.detail = currentKey() ? "the service refused this key" : "this service needs an API key";
  }
  if (body?.code && body.detail) throw new Refusal(body);
  const detail = `a proxy answered in place of the service, with status ${response.status}`;
  throw new Refusal({ code: "unreachable", detail });
}

/** Gives the status of a service that is ready, and throws a `Refusal` before that. */
export async function readyStatus() {
  /** @type {import("./types.js").Status} */
  const status = await ask({ path: "status" });
  if (status.ready) return status;
  const progress = status.building ? `: ${percent(status.building.fraction)} done` : "";
  throw new Refusal({ code: "not_ready", detail: `the service is building its index${progress}` });
}
