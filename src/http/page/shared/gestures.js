// Pans and zooms by mouse, touch and keyboard, and tells a tap from a drag.

import { midpoint, pixelDistance } from "./pixels.js";

/** @import { Pixel, View } from "./types.js" */

const TAP_SLOP_PIXELS = 6;
const DOUBLE_TAP_MS = 350;
const DOUBLE_TAP_SLOP_PIXELS = 24;
const PAN_STEP_PIXELS = 60;
const WHEEL_PIXELS_PER_LEVEL = 250;

/** @type {Record<string, Pixel>} */
export const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 1, "=": 1, "-": -1, _: -1 };

/** @type {(event: KeyboardEvent) => boolean} */
export const isBrowserShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

/**
 * @param {HTMLElement} surface
 * @param {View} view
 * @param {{tap(pixel: Pixel, shift: boolean): void, hover?(pixel?: Pixel): void}} handlers
 * @param {{doubleTapZooms?: boolean}} options a tap then waits to see whether a second one follows
 */
export function watchGestures(surface, view, handlers, { doubleTapZooms = false } = {}) {
  /** @type {Map<number, Pixel>} */
  const pointers = new Map();
  /** The gesture began here, and may still be a tap. @type {Pixel | undefined} */
  let tap;
  /** @type {{pixel: Pixel, shift: boolean, timer: number} | undefined} */
  let waitingTap;
  let isSecondTap = false;

  /** @param {boolean} isSingle */
  const endWait = (isSingle) => {
    if (!waitingTap) return;
    const { pixel, shift, timer } = waitingTap;
    waitingTap = undefined;
    clearTimeout(timer);
    if (isSingle) handlers.tap(pixel, shift);
  };

  /** @type {(pixel: Pixel, shift: boolean) => void} */
  const onTap = (pixel, shift) => {
    if (!doubleTapZooms) handlers.tap(pixel, shift);
    else if (isSecondTap) view.zoomBy(shift ? -1 : 1, pixel);
    else waitingTap = { pixel, shift, timer: setTimeout(() => endWait(true), DOUBLE_TAP_MS) };
  };

  /** @param {MouseEvent} event */
  const pixelOf = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };

  // Any other input ends the wait first, so that the user's actions keep their order.
  /** @param {Event} event */
  const onInput = (event) => {
    if (event instanceof PointerEvent) {
      const apart = waitingTap ? pixelDistance(waitingTap.pixel, pixelOf(event)) : Infinity;
      isSecondTap = apart < DOUBLE_TAP_SLOP_PIXELS;
    }
    endWait(!(event instanceof PointerEvent && isSecondTap));
  };
  for (const type of ["pointerdown", "keydown", "wheel"]) addEventListener(type, onInput, true);

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    tap = pointers.size === 1 ? pixelOf(event) : undefined;
  });

  surface.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    const now = pixelOf(event);
    if (!before) return handlers.hover?.(event.buttons ? undefined : now);
    if (tap && pixelDistance(tap, now) < TAP_SLOP_PIXELS) return;
    tap = undefined;
    surface.classList.add("panning");
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((pixel) => pixel !== now);
    if (!other) return view.pan(before.x - now.x, before.y - now.y);
    view.pan((before.x - now.x) / 2, (before.y - now.y) / 2);
    const pinch = (pixelDistance(now, other) || 1) / (pixelDistance(before, other) || 1);
    view.zoomBy(Math.log2(pinch), midpoint(now, other));
  });

  /** @param {PointerEvent} event */
  const onRelease = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    surface.classList.remove("panning");
    if (tap && event.type === "pointerup") onTap(tap, event.shiftKey);
    tap = undefined;
  };
  surface.addEventListener("pointerup", onRelease);
  surface.addEventListener("pointercancel", onRelease);
  surface.addEventListener("mouseleave", () => handlers.hover?.());

  /** @param {WheelEvent} event */
  const onWheel = (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as small steps with Ctrl held.
    const pixelGain = event.ctrlKey ? 4 : 1;
    const gain = event.deltaMode === event.DOM_DELTA_PIXEL ? pixelGain : 30;
    view.zoomBy((-event.deltaY * gain) / WHEEL_PIXELS_PER_LEVEL, pixelOf(event));
  };
  surface.addEventListener("wheel", onWheel, { passive: false });

  surface.addEventListener("keydown", (event) => {
    if (isBrowserShortcut(event) || event.defaultPrevented) return;
    const arrow = ARROWS[event.key];
    const levels = ZOOM_KEYS[event.key];
    const isTap = event.key === "Enter" && event.target === surface;
    const step = event.shiftKey ? PAN_STEP_PIXELS / 6 : PAN_STEP_PIXELS;
    if (arrow) view.pan(arrow.x * step, arrow.y * step);
    else if (levels) view.zoomBy(levels);
    else if (isTap) handlers.tap(view.middle, event.shiftKey);
    else return;
    event.preventDefault();
  });
}
