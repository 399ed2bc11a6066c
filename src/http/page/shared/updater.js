// Runs a job whenever it is due, but never twice at once. During a drag, one request is therefore
// out at a time, and the last position always wins.

export class Updater {
  #isDue = false;
  #isBusy = false;
  #timer = 0;

  /**
   * @param {() => Promise<number>} job returns the milliseconds until it should run again
   * @param {HTMLElement} [region] is marked as busy meanwhile
   */
  constructor(job, region) {
    this.job = job;
    this.region = region;
  }

  async run() {
    this.#isDue = true;
    if (this.#isBusy) return;
    this.#setBusy(true);
    try {
      while (this.#isDue) {
        this.#isDue = false;
        clearTimeout(this.#timer);
        const pause = await this.job();
        if (Number.isFinite(pause)) this.#timer = setTimeout(() => this.run(), pause);
      }
    } finally {
      this.#setBusy(false);
    }
  }

  /** @param {boolean} isBusy */
  #setBusy(isBusy) {
    this.#isBusy = isBusy;
    if (this.region) this.region.ariaBusy = String(isBusy);
  }
}
