// The map: stacks its layers, and draws them at most once a frame.

import { Basemap } from "../shared/basemap.js";
import { clearCanvas, oncePerFrame } from "../shared/canvas.js";
import { byId, fill, html } from "../shared/dom.js";
import { label, percent } from "../shared/format.js";
import { watchGestures } from "../shared/gestures.js";
import { pixelDistance } from "../shared/pixels.js";
import { View, clamp } from "../shared/view.js";
import { Cabs } from "./cabs.js";
import { Closures } from "./closures.js";
import { Dots } from "./dots.js";
import { drawLegend } from "./legend.js";
import { LiveCabs, adviceText, askedTime } from "./live-cabs.js";
import { drawRoutes, likelyPart } from "./routes.js";

/** @import { Pixel, Place, Scene, Status } from "./types.js" */

const HOVER_REACH_PIXELS = 16;
const TAG_REACH_PIXELS = 16;
const GOLDEN_ANGLE = 2.4;

export class CityMap {
  view = new View(() => {
    this.#showTooltip();
    this.redraw();
  });
  dots = new Dots([]);
  closures = new Closures();
  redraw = oncePerFrame(() => this.#draw());
  #basemap = new Basemap(byId("attribution"), this.redraw);
  live = new LiveCabs();
  /** @type {ReturnType<typeof drawRoutes>["tags"]} */
  #tags = [];

  /**
   * @param {Scene} scene read afresh for each frame
   * @param {(pixel: Pixel, shift: boolean) => void} onTap
   */
  constructor(scene, onTap) {
    const { view } = this;
    this.scene = scene;
    this.cabs = new Cabs(view, scene);
    const surface = byId("map");
    /** @type {(pixel: Pixel, shift: boolean) => void} */
    const tap = (pixel, shift) => {
      onTap(pixel, shift);
      // A finger cannot hover.
      this.#showTooltip(pixel);
    };
    const hover = this.#showTooltip.bind(this);
    watchGestures(surface, view, { tap, hover }, { doubleTapZooms: true });
    const measure = () => {
      view.width = surface.clientWidth;
      view.height = surface.clientHeight;
      this.redraw();
    };
    measure();
    new ResizeObserver(measure).observe(surface);
    byId("zoom-in").onclick = () => view.zoomBy(1);
    byId("zoom-out").onclick = () => view.zoomBy(-1);
    byId("show-all").onclick = () =>
      this.fit([...this.dots.points, ...scene.cabs, ...this.live.places()]);
    byId("show-route").onclick = () => this.fit(this.journeys());
  }

  /**
   * Shows the places clear of what floats over the map: above the legend, or beside it.
   * @param {Place[]} places
   */
  fit(places) {
    // The legend must be there to be measured.
    drawLegend(this.dots, this.view);
    const legend = byId("key-to-map");
    const hint = byId("hint");
    const top = hint.offsetTop + hint.offsetHeight;
    const right = byId("zoom").offsetLeft;
    const left = legend.offsetLeft + legend.offsetWidth;
    const above = { left: 0, top, width: right, height: legend.offsetTop - top };
    const beside = { left, top, width: right - left, height: this.view.height - top };
    this.view.fit(places, [above, beside]);
  }

  /**
   * Returns the index of the plan's outcome whose number lies under a pixel, if any.
   * @param {Pixel} pixel
   */
  routeAt(pixel) {
    return this.#tags.find((tag) => pixelDistance(tag, pixel) <= TAG_REACH_PIXELS)?.index;
  }

  /** @param {Status} status */
  update(status) {
    this.view.maxFitZoom = status.has_streets ? 16 : 15;
    return this.#basemap.update(status);
  }

  /** Returns the cabs and all places that their routes pass. */
  journeys() {
    return [...this.scene.cabs, ...this.#routes().flatMap((route) => route.line.places)];
  }

  /** Returns the cabs, and their routes as far as they are likely to be driven. */
  likelyParts() {
    return [...this.scene.cabs, ...this.#routes().flatMap(likelyPart)];
  }

  #routes() {
    return (this.scene.plan?.outcomes ?? []).filter((outcome) => "line" in outcome);
  }

  /** Finds a place for a new cab. The places spiral out from the middle, so no two are the same. */
  placeForCab() {
    const { x, y } = this.view.middle;
    const radius = 45 * Math.sqrt(this.scene.cabs.length);
    const angle = GOLDEN_ANGLE * this.scene.cabs.length;
    return this.view.placeAt({ x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) });
  }

  #draw() {
    const { view, scene } = this;
    const canvas = clearCanvas(byId("canvas", HTMLCanvasElement));
    if (!canvas) return;
    this.#basemap.draw(canvas, view);
    this.dots.draw(canvas, view, scene.avoided);
    const { covered, tags } = drawRoutes(scene, this.dots, view);
    this.#tags = tags;
    this.#basemap.drawNames(canvas, view, { size: 11, covered });
    this.live.draw(canvas, view);
    this.closures.draw(view);
    this.cabs.draw();
    drawLegend(this.dots, view);
  }

  /** @param {Pixel} pixel */
  #describe(pixel) {
    const cab = this.live.at(pixel, this.view);
    if (cab?.expected) {
      const where = cab.expected.at_end ? "Expected at the end of its route" : "Expected here";
      const text = `${adviceText(cab)}. Last asked at ${askedTime(cab)}. ${where}, not reported.`;
      return { place: cab.expected, title: cab.cab_id, text };
    }
    const point = this.dots.nearest(pixel, this.view, HOVER_REACH_PIXELS);
    if (!point) return undefined;
    const text = `${percent(point.probability)} chance of a fare`;
    return { place: point, title: label(point), text };
  }

  /**
   * Names the live cab or the point under a pixel, if there is one.
   * @param {Pixel} [pixel]
   */
  #showTooltip(pixel) {
    const tooltip = byId("tooltip");
    const found = pixel && this.#describe(pixel);
    tooltip.hidden = !found;
    if (!found) return;
    fill(tooltip, html("strong", {}, found.title), found.text);
    const { x, y } = this.view.pixelOf(found.place);
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const above = y - height - 24;
    const left = clamp(x - width / 2, 0, this.view.width - width);
    tooltip.style.translate = `${left}px ${above < 0 ? y + 24 : above}px`;
  }
}
