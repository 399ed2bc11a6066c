// Calls the service. Paths are relative to the page, so a proxy's prefix is kept.

import { percent } from "./format.js";
import { apiKey, asBytes } from "./key.js";

/** @import { Call, Problem, Status } from "./types.js" */
/** @typedef {Call & {timeoutMs?: number}} TimedCall */

const TIMEOUT_MS = 30_000;
/** Problems with these codes go away by themselves. */
export const TRANSIENT_CODES = ["not_ready", "overloaded", "unreachable"];

export class ServiceError extends Error {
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
  return error instanceof ServiceError ? error.problem : { code: "page", detail: String(error) };
}

/**
 * Returns the response, whatever its status.
 * @param {TimedCall} call
 */
export async function send(call) {
  const method = call.method ?? (call.body === undefined ? "GET" : "POST");
  /** @type {Record<string, string>} */
  const headers = {};
  if (apiKey) headers["X-API-Key"] = asBytes(apiKey);
  if (call.body !== undefined) headers["Content-Type"] = "application/json";
  const signal = AbortSignal.timeout(call.timeoutMs ?? TIMEOUT_MS);
  try {
    return await fetch(call.path, { method, headers, body: call.body, signal });
  } catch {
    throw new ServiceError({ code: "unreachable", detail: "the service does not answer" });
  }
}

/**
 * Returns the JSON of a success, and throws a `ServiceError` for anything else.
 * @param {TimedCall} call
 */
export async function fetchJson(call) {
  const response = await send(call);
  if (response.status === 204) return {};
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  if (body?.code === "unauthorized") {
    body.detail = apiKey ? "the service refused this key" : "this service needs an API key";
  }
  if (body?.code && body.detail) throw new ServiceError(body);
  const detail = `a proxy answered in place of the service, with status ${response.status}`;
  throw new ServiceError({ code: "unreachable", detail });
}

/**
 * Returns the status of a service that is ready, and throws a `ServiceError` before that.
 * @param {number} [timeoutMs]
 */
export async function readyStatus(timeoutMs) {
  /** @type {Status} */
  const status = await fetchJson({ path: "status", timeoutMs });
  if (status.ready) return status;
  const progress = status.building ? `: ${percent(status.building.fraction)} done` : "";
  throw new ServiceError({
    code: "not_ready",
    detail: `the service is building its index${progress}`,
  });
}
