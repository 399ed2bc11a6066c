// Runs a job whenever it is due, never twice at once. So during a drag, one request is out at a
// time, answers come as fast as the service gives them, and the last position always wins.

export class Updater {
  #isDue = false;
  #isBusy = false;
  #timer = 0;

  /**
   * @param {() => Promise<number>} job gives the milliseconds until it is due again by itself
   * @param {HTMLElement} [region] is marked as busy meanwhile
   */
  constructor(job, region) {
    this.job = job;
    this.region = region;
  }

  async run() {
    this.#isDue = true;
    if (this.#isBusy) return;
    this.#mark(true);
    try {
      while (this.#isDue) {
        this.#isDue = false;
        clearTimeout(this.#timer);
        const pause = await this.job();
        if (Number.isFinite(pause)) this.#timer = setTimeout(() => this.run(), pause);
      }
    } finally {
      this.#mark(false);
    }
  }

  /** @param {boolean} isBusy */
  #mark(isBusy) {
    this.#isBusy = isBusy;
    if (this.region) this.region.ariaBusy = String(isBusy);
  }
}
