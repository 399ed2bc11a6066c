// The map: stacks its layers, and draws them at most once a frame.

import { Basemap } from "../shared/basemap.js";
import { blank, oncePerFrame } from "../shared/canvas.js";
import { byId, fill, html } from "../shared/dom.js";
import { label, percent } from "../shared/format.js";
import { watchGestures } from "../shared/gestures.js";
import { View, clamp } from "../shared/view.js";
import { Cabs } from "./cabs.js";
import { Dots } from "./dots.js";
import { drawLegend } from "./legend.js";
import { drawRoutes, likelyPart } from "./routes.js";

/** @import { Scene } from "./scene.js" */
/** @import { Pixel } from "./types.js" */

const HOVER_REACH_PIXELS = 16;
const GOLDEN_ANGLE = 2.4;

export class CityMap {
  view = new View(() => {
    this.#describe();
    this.redraw();
  });
  dots = new Dots([]);
  redraw = oncePerFrame(() => this.#draw());
  #basemap = new Basemap(byId("attribution", HTMLElement), this.redraw);

  /**
   * @param {Scene} scene read afresh for each frame
   * @param {(pixel: Pixel, shift: boolean) => void} onTap
   */
  constructor(scene, onTap) {
    const { view } = this;
    this.scene = scene;
    this.cabs = new Cabs(view, scene);
    const surface = byId("map", HTMLElement);
    watchGestures(surface, view, {
      hover: (pixel) => this.#describe(pixel),
      tap: (pixel, shift) => {
        onTap(pixel, shift);
        // A finger cannot hover.
        this.#describe(pixel);
      },
    });
    const measure = () => {
      [view.width, view.height] = [surface.clientWidth, surface.clientHeight];
      this.redraw();
    };
    measure();
    new ResizeObserver(measure).observe(surface);
    byId("zoom-in", HTMLElement).onclick = () => view.zoomBy(1);
    byId("zoom-out", HTMLElement).onclick = () => view.zoomBy(-1);
    byId("show-all", HTMLElement).onclick = () => view.fit([...this.dots.points, ...scene.cabs]);
    byId("show-route", HTMLElement).onclick = () => view.fit(this.journeys());
  }

  /** @param {import("./types.js").Status} status */
  follow(status) {
    this.view.closestFit = status.has_streets ? 16 : 15;
    return this.#basemap.follow(status);
  }

  /** The cabs and all that their routes pass. */
  journeys() {
    return [...this.scene.cabs, ...this.#routes().flatMap((route) => route.line.places)];
  }

  /** The cabs, and their routes as far as they are likely to be driven. */
  likelyParts() {
    return [...this.scene.cabs, ...this.#routes().flatMap(likelyPart)];
  }

  #routes() {
    return (this.scene.plan?.outcomes ?? []).filter((outcome) => "line" in outcome);
  }

  /** A place in view that no earlier cab was given: they spiral out from the middle. */
  placeForCab() {
    const { x, y } = this.view.middle;
    const [radius, angle] = [
      45 * Math.sqrt(this.scene.cabs.length),
      GOLDEN_ANGLE * this.scene.cabs.length,
    ];
    return this.view.placeAt({ x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) });
  }

  #draw() {
    const { view, scene } = this;
    const canvas = blank(byId("canvas", HTMLCanvasElement));
    if (!canvas) return;
    this.#basemap.draw(canvas, view);
    this.dots.draw(canvas, view, scene.avoided);
    const covered = drawRoutes(scene, this.dots, view);
    this.#basemap.drawNames(canvas, view, { size: 11, covered });
    this.cabs.draw();
    drawLegend(this.dots, view);
  }

  /**
   * Names the point under a pixel, if there is one.
   * @param {Pixel} [pixel]
   */
  #describe(pixel) {
    const tooltip = byId("tooltip", HTMLElement);
    const point = pixel && this.dots.nearest(pixel, this.view, HOVER_REACH_PIXELS);
    tooltip.hidden = !point;
    if (!point) return;
    fill(
      tooltip,
      html("strong", {}, label(point)),
      `${percent(point.probability)} chance of a fare`,
    );
    const { x, y } = this.view.pixelOf(point);
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const above = y - height - 24;
    tooltip.style.translate = `${clamp(x - width / 2, 0, this.view.width - width)}px ${above < 0 ? y + 24 : above}px`;
  }
}
