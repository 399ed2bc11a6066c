// The map: stacks its layers, and draws them at most once a frame.

import { byId, fill, html } from "./dom.js";
import { Cabs } from "./cabs.js";
import { Dots } from "./dots.js";
import { label, percent } from "./format.js";
import { watchGestures } from "./gestures.js";
import { drawBackdrop } from "./ground.js";
import { drawLegend } from "./legend.js";
import { drawRoutes } from "./routes.js";
import { Tiles } from "./tiles.js";
import { View, clamp } from "./view.js";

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
  /** @type {import("./ground.js").Backdrop | undefined} */
  backdrop;
  /** @type {Tiles | undefined} */
  #tiles;
  #canvas = byId("canvas", HTMLCanvasElement);
  #isDrawPending = false;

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

  /** @param {{url: string, attribution: string}} tiles */
  useTiles({ url, attribution }) {
    this.#tiles = new Tiles(url, () => this.redraw());
    fill(byId("attribution", HTMLElement), attribution).hidden = false;
    this.redraw();
  }

  /** The cabs and all that their routes pass. */
  journeys() {
    const outcomes = this.scene.plan?.outcomes ?? [];
    return [...this.scene.cabs, ...outcomes.flatMap((it) => ("line" in it ? it.line : []))];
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

  redraw() {
    if (this.#isDrawPending) return;
    this.#isDrawPending = true;
    requestAnimationFrame(() => {
      this.#isDrawPending = false;
      this.#draw();
    });
  }

  #draw() {
    const { view, scene } = this;
    const canvas = this.#canvas.getContext("2d");
    if (!canvas) return;
    // Setting the size also clears it.
    this.#canvas.width = Math.round(view.width * devicePixelRatio);
    this.#canvas.height = Math.round(view.height * devicePixelRatio);
    canvas.scale(devicePixelRatio, devicePixelRatio);
    if (this.backdrop) drawBackdrop(canvas, view, this.backdrop);
    this.#tiles?.draw(canvas, view);
    this.dots.draw(canvas, view, scene.avoided);
    drawRoutes(scene, this.dots, view);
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
