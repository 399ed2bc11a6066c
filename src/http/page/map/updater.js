// Runs a job whenever it is due, never twice at once. So during a drag, one request is out at a
// time, answers come as fast as the service gives them, and the last position always wins.

export class Updater {
  #isDue = false;
  #timer = 0;

  /**
   * @param {HTMLElement} region is marked as busy meanwhile
   * @param {() => Promise<number>} job gives the milliseconds until it is due again by itself
   */
  constructor(region, job) {
    this.region = region;
    this.job = job;
  }

  async run() {
    this.#isDue = true;
    if (this.region.ariaBusy === "true") return;
    this.region.ariaBusy = "true";
    try {
      while (this.#isDue) {
        this.#isDue = false;
        clearTimeout(this.#timer);
        const pause = await this.job();
        if (Number.isFinite(pause)) this.#timer = setTimeout(() => this.run(), pause);
      }
    } finally {
      this.region.ariaBusy = "false";
    }
  }
}
