// Calls the service for this cab. Positions go in the body, which proxies do not log.

import { fetchJson, readyStatus } from "../shared/api.js";
import { isPreview, linkedCabId, ownCabId, planningTime } from "./settings.js";

/** @import { Answer, Status } from "./types.js" */

/** A request that hangs is soon given up. The next gets longer, in case the link is only slow. */
const TIMEOUT_MS = 5000;
const SLOW_TIMEOUT_MS = 12_000;

export class Service {
  /** @type {Status | undefined} */
  #status;
  #timeoutMs = TIMEOUT_MS;

  async status() {
    this.#status ??= await this.#timed(readyStatus);
    return /** @type {Status} */ (this.#status);
  }

  /** @param {object} trip */
  async recommend(trip) {
    const body = JSON.stringify({
      ...trip,
      cab_id: isPreview ? undefined : await this.#cabId(),
      at: planningTime(),
      directions: (await this.status()).has_streets,
    });
    /** @type {Answer} */
    const answer = await this.#timed((timeoutMs) =>
      fetchJson({ path: "recommend", body, timeoutMs }),
    );
    if (answer.index_version !== this.#status?.index_version) this.#status = undefined;
    return answer;
  }

  /** Makes the service forget this cab's route, so that other cabs can be sent that way. */
  async forgetCab() {
    if (isPreview) return;
    const path = `cabs/${encodeURIComponent(await this.#cabId())}`;
    await this.#timed((timeoutMs) => fetchJson({ path, method: "DELETE", timeoutMs }));
  }

  async #cabId() {
    return linkedCabId || (await this.status()).cab_id || ownCabId;
  }

  /**
   * @template Result
   * @param {(timeoutMs: number) => Promise<Result>} call
   */
  async #timed(call) {
    try {
      const result = await call(this.#timeoutMs);
      this.#timeoutMs = TIMEOUT_MS;
      return result;
    } catch (error) {
      this.#timeoutMs = SLOW_TIMEOUT_MS;
      // The service may come back with other data.
      this.#status = undefined;
      throw error;
    }
  }
}
