// The map round the cab, turned so that ahead is up. While the driver chooses a home, the map
// stops following the cab and can be dragged.

import { Basemap } from "../shared/basemap.js";
import { clearCanvas, oncePerFrame } from "../shared/canvas.js";
import { byId } from "../shared/dom.js";
import { watchGestures } from "../shared/gestures.js";
import { RADIANS } from "../shared/line.js";
import { chevrons, spotsOn } from "../shared/pixels.js";
import { isDark } from "../shared/theme.js";
import { View, clamp } from "../shared/view.js";
import { Camera } from "./camera.js";

/** @import { Fix, Guide, Pixel, Place } from "./types.js" */
/** @typedef {CanvasRenderingContext2D} Canvas */

const ZOOM_ON_STREETS = 16.7;
const ZOOM_TO_CHOOSE = 14;
/** The cab stands this far down the map, which leaves most of it to the road ahead. */
const CAB_DEPTH = 0.74;
const NUMBERED_STOPS = 3;
const LIGHT = { line: "#1650c8", far: "#93b0e8", paper: "#ffffff", ink: "#17202e" };
const DARK = { line: "#84b1ff", far: "#3c5f9e", paper: "#0e1219", ink: "#e9edf4" };
const TAXI_YELLOW = "#ffc933";
const CAB_ARROW = new Path2D("M0 -19L14 15L0 7L-14 15Z");
const CAB_DISC = disc(11);
const STOP_DISC = disc(14);
const CROSS = new Path2D("M-22 0H-6M6 0H22M0 -22V-6M0 6V22");

export class DriveMap {
  redraw = oncePerFrame(() => this.#draw());
  basemap = new Basemap(byId("attribution"), this.redraw);
  /** While this is set, the map shows a cross, under which the driver drags the chosen place. */
  isChoosing = false;
  #element = byId("canvas", HTMLCanvasElement);
  #view = new View(this.redraw);
  #camera = new Camera();
  /** @type {{cab: Fix, guide?: Guide} | undefined} */
  #scene;

  constructor() {
    const view = this.#view;
    watchGestures(this.#element, view, { tap: (pixel) => view.panTo(pixel) });
    new ResizeObserver(this.redraw).observe(this.#element);
  }

  /**
   * @param {Fix} fix
   * @param {Guide} [guide]
   */
  show(fix, guide) {
    this.#scene = { cab: guide?.cab ?? fix, guide };
    this.redraw();
  }

  /** @param {Place} start */
  choose(start) {
    this.isChoosing = true;
    this.#view.centreOn(start, ZOOM_TO_CHOOSE);
  }

  get chosen() {
    return this.#view.placeAt(this.#view.middle);
  }

  #draw() {
    const canvas = clearCanvas(this.#element);
    const view = this.#view;
    const { clientWidth: width, clientHeight: height } = this.#element;
    if (!canvas || !this.#scene) return;
    const { cab, guide } = this.#scene;
    canvas.lineCap = canvas.lineJoin = "round";
    if (this.isChoosing) {
      Object.assign(view, { width, height });
      this.basemap.draw(canvas, view);
      this.basemap.drawNames(canvas, view, { size: 13, covered: [] });
      drawCab(canvas, view.pixelOf(cab), cab.heading);
      canvas.translate(width / 2, height / 2);
      return stroke(canvas, CROSS, colours().ink, 3);
    }

    const depth = height * (cab.heading === undefined ? 0.5 : CAB_DEPTH);
    const zoom = this.#zoomFor(cab, guide, Math.min(width / 2, depth));
    this.#camera.aim({ lat: cab.lat, lon: cab.lon, heading: cab.heading ?? 0, zoom });
    const pose = this.#camera.pose();
    if (!pose) return;
    // The view is a square round the cab, which covers the screen however it is turned.
    view.width = view.height = 2 * Math.hypot(width / 2, depth);
    view.centreOn(pose, pose.zoom);
    canvas.translate(width / 2, depth);
    canvas.rotate(-pose.heading * RADIANS);
    canvas.translate(-view.middle.x, -view.middle.y);
    this.basemap.draw(canvas, view);
    if (guide) drawLines(canvas, view, guide);
    const covered = spotsOn(view.pixelsOf(guide?.lines.near ?? []), view);
    this.basemap.drawNames(canvas, view, { size: 14, covered });
    if (guide?.isByStops) drawStops(canvas, view, guide, pose.heading);
    drawCab(canvas, view.middle, cab.heading === undefined ? undefined : pose.heading);
    if (this.#camera.isMoving) this.redraw();
  }

  /**
   * With no turns to follow, the next stop must be in sight.
   * @param {Fix} cab
   * @param {Guide | undefined} guide
   * @param {number} radiusPixels
   */
  #zoomFor(cab, guide, radiusPixels) {
    if (!guide?.isByStops) return ZOOM_ON_STREETS;
    this.#view.centreOn(cab, 0);
    const scale =
      (0.8 * radiusPixels * this.#view.metresPerPixel) / (guide.maneuvers[0]?.metres || 1);
    return clamp(Math.floor(2 * Math.log2(scale)) / 2, 8, 15);
  }
}

const colours = () => (isDark() ? DARK : LIGHT);

/** @type {(canvas: Canvas, path: Path2D, colour: string, width: number) => void} */
function stroke(canvas, path, colour, width) {
  canvas.strokeStyle = colour;
  canvas.lineWidth = width;
  canvas.stroke(path);
}

/** @param {number} radius */
function disc(radius) {
  const path = new Path2D();
  path.arc(0, 0, radius, 0, 2 * Math.PI);
  return path;
}

/** @param {Pixel[]} pixels */
function polyline(pixels) {
  const path = new Path2D();
  for (const { x, y } of pixels) path.lineTo(x, y);
  return path;
}

/** @type {(canvas: Canvas, view: View, guide: Guide) => void} */
function drawLines(canvas, view, { lines }) {
  const { far, line, paper } = colours();
  const near = view.pixelsOf(lines.near);
  stroke(canvas, polyline(view.pixelsOf(lines.far)), far, 7);
  stroke(canvas, polyline(near), paper, 17);
  stroke(canvas, polyline(near), line, 13);
  stroke(canvas, new Path2D(chevrons(near, 40, 4, view)), paper, 2.5);
}

/** @type {(canvas: Canvas, view: View, guide: Guide, heading: number) => void} */
function drawStops(canvas, view, { stops }, heading) {
  const { ink, line, paper } = colours();
  for (const stop of stops.slice(0, NUMBERED_STOPS).reverse()) {
    const { x, y } = view.pixelOf(stop);
    canvas.save();
    canvas.translate(x, y);
    canvas.rotate(heading * RADIANS);
    canvas.fillStyle = paper;
    canvas.fill(STOP_DISC);
    stroke(canvas, STOP_DISC, line, 3);
    canvas.font = "bold 16px sans-serif";
    Object.assign(canvas, { fillStyle: ink, textAlign: "center", textBaseline: "middle" });
    canvas.fillText(`${stop.number}`, 0, 1);
    canvas.restore();
  }
}

/**
 * Draws the cab as an arrow, or as a disc until its heading is known.
 * @type {(canvas: Canvas, pixel: Pixel, heading?: number) => void}
 */
function drawCab(canvas, { x, y }, heading) {
  const shape = heading === undefined ? CAB_DISC : CAB_ARROW;
  canvas.save();
  canvas.translate(x, y);
  canvas.rotate((heading ?? 0) * RADIANS);
  canvas.fillStyle = TAXI_YELLOW;
  canvas.fill(shape);
  stroke(canvas, shape, LIGHT.ink, 3);
  canvas.restore();
}
