// The map: stacks its layers, and draws them at most once a frame.

import { Basemap } from "../shared/basemap.js";
import { clearCanvas, oncePerFrame } from "../shared/canvas.js";
import { byId, fill, html } from "../shared/dom.js";
import { label, percent } from "../shared/format.js";
import { watchGestures } from "../shared/gestures.js";
import { View, clamp } from "../shared/view.js";
import { Cabs } from "./cabs.js";
import { Closures } from "./closures.js";
import { Dots } from "./dots.js";
import { drawLegend } from "./legend.js";
import { drawRoutes, likelyPart } from "./routes.js";

/** @import { Pixel, Scene, Status } from "./types.js" */

const HOVER_REACH_PIXELS = 16;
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

  /**
   * @param {Scene} scene read afresh for each frame
   * @param {(pixel: Pixel, shift: boolean) => void} onTap
   */
  constructor(scene, onTap) {
    const { view } = this;
    this.scene = scene;
    this.cabs = new Cabs(view, scene);
    const surface = byId("map");
    watchGestures(surface, view, {
      hover: (pixel) => this.#showTooltip(pixel),
      tap: (pixel, shift) => {
        onTap(pixel, shift);
        // A finger cannot hover.
        this.#showTooltip(pixel);
      },
    });
    const measure = () => {
      view.width = surface.clientWidth;
      view.height = surface.clientHeight;
      this.redraw();
    };
    measure();
    new ResizeObserver(measure).observe(surface);
    byId("zoom-in").onclick = () => view.zoomBy(1);
    byId("zoom-out").onclick = () => view.zoomBy(-1);
    byId("show-all").onclick = () => view.fit([...this.dots.points, ...scene.cabs]);
    byId("show-route").onclick = () => view.fit(this.journeys());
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
    const covered = drawRoutes(scene, this.dots, view);
    this.#basemap.drawNames(canvas, view, { size: 11, covered });
    this.closures.draw(view);
    this.cabs.draw();
    drawLegend(this.dots, view);
  }

  /**
   * Names the point under a pixel, if there is one.
   * @param {Pixel} [pixel]
   */
  #showTooltip(pixel) {
    const tooltip = byId("tooltip");
    const point = pixel && this.dots.nearest(pixel, this.view, HOVER_REACH_PIXELS);
    tooltip.hidden = !point;
    if (!point) return;
    const chance = `${percent(point.probability)} chance of a fare`;
    fill(tooltip, html("strong", {}, label(point)), chance);
    const { x, y } = this.view.pixelOf(point);
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const above = y - height - 24;
    const left = clamp(x - width / 2, 0, this.view.width - width);
    tooltip.style.translate = `${left}px ${above < 0 ? y + 24 : above}px`;
  }
}
