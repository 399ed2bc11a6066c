// Turns, distances and times as a driver would say them, in the phone's language and units.

import en from "./strings-en.js";
import es from "./strings-es.js";
import pt from "./strings-pt.js";
import zh from "./strings-zh.js";

/** @import { Maneuver, Phrase } from "./types.js" */

export const LANGUAGES = new Map(Object.entries({ en, es, pt, zh }));

const METRIC = { small: "meter", smallM: 1, maxSmall: 975, large: "kilometer", largeM: 1000 };
const FEET = { small: "foot", smallM: 0.3048, maxSmall: 975, large: "mile", largeM: 1609.344 };
const YARDS = { ...FEET, small: "yard", smallM: 0.9144, maxSmall: 475 };
const REGIONS_WITH_MILES = ["US", "GB", "PR", "LR", "MM"];

/** @param {string} tag */
function parseLocale(tag) {
  try {
    return [new Intl.Locale(tag.replace("_", "-"))];
  } catch {
    return [];
  }
}

export class Words {
  /**
   * @param {readonly string[]} phoneLanguages with the preferred one first
   * @param {string} language overrides the phone's, if the page has it
   * @param {string} units "metric" or "imperial" overrides those of the phone's region
   */
  constructor(phoneLanguages, language = "", units = "") {
    const phone = phoneLanguages.flatMap(parseLocale);
    const chosen = [...parseLocale(language), ...phone].find((tag) => LANGUAGES.has(tag.language));
    this.locale = chosen?.baseName ?? "en";
    this.strings = LANGUAGES.get(chosen?.language ?? "") ?? en;
    const region = phone[0]?.region ?? "";
    const isImperial =
      units === "imperial" || (units !== "metric" && REGIONS_WITH_MILES.includes(region));
    const imperial = region === "GB" ? YARDS : FEET;
    this.units = isImperial ? imperial : METRIC;
  }

  /**
   * @param {Phrase} phrase
   * @param {Record<string, string | number>} values
   */
  say(phrase, values = {}) {
    return this.strings[phrase].replace(/\{(\w+)\}/g, (_, name) => `${values[name]}`);
  }

  /** @param {(string | false | undefined)[]} sentences */
  join(...sentences) {
    return sentences.filter(Boolean).join(this.strings.fullStop);
  }

  /**
   * The street is the headline, unless it has no name.
   * @param {Maneuver} maneuver
   */
  describe({ turn, exit = 1, street, pointer }) {
    if (pointer) {
      const direction = this.say("compass").split(",")[Math.round(pointer.bearing / 45) % 8] ?? "";
      const number = pointer.stopNumber;
      const unnamed = number ? this.say("stop", { number }) : this.say("home");
      return { action: this.say("head", { direction }), headline: street || unnamed };
    }
    const text = this.say(turn in en ? /** @type {Phrase} */ (turn) : "goOn", { exit });
    if (!street) return { headline: text };
    const phrase = ["arrive", "u_turn"].includes(turn) ? "on" : "into";
    return { action: this.say(phrase, { turn: text }), headline: street };
  }

  /** @param {Maneuver} maneuver */
  sentence(maneuver) {
    return Object.values(this.describe(maneuver)).join(" ");
  }

  /**
   * Says that a maneuver comes after another, or some way ahead.
   * @param {"then" | "ahead"} phrase
   * @param {Maneuver} maneuver
   */
  later(phrase, maneuver) {
    const turn = this.sentence(maneuver).replace(/^./, (letter) => letter.toLowerCase());
    return this.say(phrase, { turn, distance: this.distance(maneuver.metres, "long") });
  }

  /**
   * Rounds a distance, so that it does not flicker.
   * @param {number} metres
   * @param {"short" | "long"} form the long form is for speech
   */
  distance(metres, form = "short") {
    const { small, smallM, maxSmall, large, largeM } = this.units;
    const amount = metres / smallM;
    if (amount >= maxSmall) return this.#quantity(metres / largeM, large, form);
    const step = amount < (form === "long" ? 100 : 300) ? 10 : 50;
    return this.#quantity(Math.round(amount / step) * step, small, form);
  }

  /** @param {number} seconds */
  minutes(seconds) {
    return this.#quantity(Math.max(Math.round(seconds / 60), 1), "minute", "long");
  }

  /** @param {string} time */
  clock(time) {
    const minute = Math.ceil(Date.parse(time) / 60_000) * 60_000;
    return new Date(minute).toLocaleTimeString(this.locale, { timeStyle: "short" });
  }

  /** @type {(amount: number, unit: string, unitDisplay: "short" | "long") => string} */
  #quantity(amount, unit, unitDisplay) {
    const digits = { maximumFractionDigits: 1 };
    return amount.toLocaleString(this.locale, { style: "unit", unit, unitDisplay, ...digits });
  }
}
