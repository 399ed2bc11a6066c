// Pans and zooms by mouse, touch and keyboard, and tells a tap from a drag.

/** @import { Pixel } from "./types.js" */
/** @import { View } from "./view.js" */

const TAP_SLOP_PIXELS = 6;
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

/** @type {(a: Pixel, b: Pixel) => number} */
export const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** @type {(event: KeyboardEvent) => boolean} */
export const isBrowserShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

/**
 * @param {HTMLElement} surface
 * @param {View} view
 * @param {{tap(pixel: Pixel, shift: boolean): void, hover(pixel?: Pixel): void}} on
 */
export function watchGestures(surface, view, on) {
  /** @type {Map<number, Pixel>} */
  const pointers = new Map();
  /** Where the gesture began, for as long as it may still be a tap. @type {Pixel | undefined} */
  let tap;

  /** @param {MouseEvent} event */
  const pixelOf = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    tap = pointers.size === 1 ? pixelOf(event) : undefined;
  });

  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!before) return on.hover(event.buttons ? undefined : now);
    if (tap && apart(tap, now) < TAP_SLOP_PIXELS) return;
    tap = undefined;
    surface.classList.add("panning");
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((pixel) => pixel !== now);
    if (!other) return view.pan(before.x - now.x, before.y - now.y);
    view.pan((before.x - now.x) / 2, (before.y - now.y) / 2);
    const between = { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 };
    view.zoomBy(Math.log2((apart(now, other) || 1) / (apart(before, other) || 1)), between);
  });

  /** @param {PointerEvent} event */
  const lift = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    surface.classList.remove("panning");
    if (tap && event.type === "pointerup") on.tap(tap, event.shiftKey);
    tap = undefined;
  };
  surface.addEventListener("pointerup", lift);
  surface.addEventListener("pointercancel", lift);
  surface.addEventListener("mouseleave", () => on.hover());

  /** @param {WheelEvent} event */
  const roll = (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as small steps with Ctrl held.
    const gain = event.deltaMode !== event.DOM_DELTA_PIXEL ? 30 : event.ctrlKey ? 4 : 1;
    view.zoomBy((-event.deltaY * gain) / WHEEL_PIXELS_PER_LEVEL, pixelOf(event));
  };
  surface.addEventListener("wheel", roll, { passive: false });

  surface.addEventListener("keydown", (event) => {
    if (isBrowserShortcut(event) || event.defaultPrevented) return;
    const [arrow, levels] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    const step = event.shiftKey ? PAN_STEP_PIXELS / 6 : PAN_STEP_PIXELS;
    if (arrow) view.pan(arrow.x * step, arrow.y * step);
    else if (levels) view.zoomBy(levels);
    else if (event.key === "Enter" && event.target === surface) on.tap(view.middle, event.shiftKey);
    else return;
    event.preventDefault();
  });
}
