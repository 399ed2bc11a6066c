// Speaks with the browser's own voice, unless the driver has muted it.

import { byId } from "../shared/dom.js";
import { load, save } from "../shared/storage.js";

export class Speech {
  /** @type {SpeechSynthesis | undefined} */
  #synthesis = window.speechSynthesis;
  #isMuted = load("localStorage", "muted") === "true";
  /** A phone lets a page speak only once the page has done so during a tap. */
  #isUnlocked = false;
  #mayBeSpeaking = false;

  /**
   * @param {string} locale
   * @param {() => boolean} isWanted says whether there will be anything to say
   */
  constructor(locale, isWanted) {
    this.locale = locale;
    byId("mute").hidden = !this.#synthesis;
    byId("mute").onclick = () => {
      this.#isMuted = !this.#isMuted;
      save("localStorage", "muted", `${this.#isMuted}`);
      this.hush();
      this.#show();
    };
    addEventListener("click", () => {
      if (this.#isUnlocked || this.#isMuted || !isWanted()) return;
      this.#isUnlocked = true;
      this.#utter("");
      this.#show();
    });
    this.#show();
  }

  /** @param {string} text */
  say(text) {
    if (!text || this.#isMuted) return;
    // Words that have had to wait behind others would come after their turn.
    if (this.#synthesis?.pending) this.hush();
    this.#mayBeSpeaking = true;
    this.#utter(text);
  }

  hush() {
    if (this.#mayBeSpeaking) this.#synthesis?.cancel();
    this.#mayBeSpeaking = false;
  }

  /** @param {string} text */
  #utter(text) {
    if (!this.#synthesis) return;
    const utterance = new SpeechSynthesisUtterance(text);
    utterance.lang = this.locale;
    this.#synthesis.speak(utterance);
  }

  #show() {
    byId("mute").ariaPressed = `${this.#isMuted}`;
    byId("tap").hidden = !this.#synthesis || this.#isMuted || this.#isUnlocked;
  }
}
