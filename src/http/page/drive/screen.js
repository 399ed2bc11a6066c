// Keeps the screen on, and lets the driver choose light or dark.

import { byId } from "../shared/dom.js";
import { load, save } from "../shared/storage.js";
import { SYSTEM_IS_DARK, isDark } from "../shared/theme.js";

/** A lock that the browser takes back sooner than this is asked for again only after this long. */
const RETRY_MS = 5000;

export function keepAwake() {
  let isHeld = false;
  const hold = async () => {
    if (isHeld || document.hidden) return;
    isHeld = true;
    try {
      const lock = await navigator.wakeLock.request("screen");
      const grantedMs = performance.now();
      lock.addEventListener("release", () => {
        isHeld = false;
        byId("asleep").hidden = document.hidden;
        setTimeout(hold, grantedMs + RETRY_MS - performance.now());
      });
    } catch {
      isHeld = false;
    }
    byId("asleep").hidden = isHeld;
  };
  // The lock ends whenever the page is hidden, and some browsers grant it only after a touch.
  document.addEventListener("visibilitychange", hold);
  addEventListener("click", hold);
  void hold();
}

/** @param {() => void} redraw */
export function offerThemes(redraw) {
  const button = byId("theme");
  /** @param {string} theme empty to follow the phone */
  const use = (theme) => {
    document.documentElement.style.colorScheme = theme;
    button.ariaPressed = String(isDark());
    save("localStorage", "theme", theme);
    redraw();
  };
  // Choosing what the phone shows anyway goes back to following it, from day to night.
  button.onclick = () => {
    const wanted = isDark() ? "light" : "dark";
    use(isDark() === SYSTEM_IS_DARK.matches ? wanted : "");
  };
  SYSTEM_IS_DARK.addEventListener("change", () => (button.ariaPressed = String(isDark())));
  use(load("localStorage", "theme"));
}
