// The map round the cab, turned so that ahead is up. To choose a home, it stands still and is dragged.

import { chevrons, spotsOn } from "../shared/along.js";
import { Basemap } from "../shared/basemap.js";
import { blank, oncePerFrame } from "../shared/canvas.js";
import { byId } from "../shared/dom.js";
import { watchGestures } from "../shared/gestures.js";
import { RADIANS } from "../shared/line.js";
import { isDark } from "../shared/theme.js";
import { View, clamp } from "../shared/view.js";
import { Camera } from "./camera.js";

/** @import { Fix, Guide, Pixel, Place } from "./types.js" */

const ZOOM_ON_STREETS = 16.7;
const ZOOM_TO_CHOOSE = 14;
/** How far down the map the cab stands, which leaves most of it to the road ahead. */
const CAB_DEPTH = 0.74;
const NUMBERED_STOPS = 3;
const LIGHT = { line: "#1650c8", far: "#93b0e8", paper: "#ffffff", ink: "#17202e" };
const DARK = { line: "#84b1ff", far: "#3c5f9e", paper: "#0e1219", ink: "#e9edf4" };
const TAXI_YELLOW = "#ffc933";
const CAB = new Path2D("M0 -19L14 15L0 7L-14 15Z");
const CROSS = new Path2D("M-22 0H-6M6 0H22M0 -22V-6M0 6V22");

export class DriveMap {
  redraw = oncePerFrame(() => this.#draw());
  basemap = new Basemap(byId("attribution", HTMLElement), this.redraw);
  /** Whether it shows a cross, under which the driver drags the place to choose. */
  isChoosing = false;
  #element = byId("canvas", HTMLCanvasElement);
  #view = new View(this.redraw);
  #camera = new Camera();
  /** @type {{cab: Fix, guide?: Guide} | undefined} */
  #scene;

  constructor() {
    const view = this.#view;
    watchGestures(this.#element, view, {
      hover() {},
      tap: ({ x, y }) => view.pan(x - view.middle.x, y - view.middle.y),
    });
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
    const [canvas, view] = [blank(this.#element), this.#view];
    const { clientWidth: width, clientHeight: height } = this.#element;
    if (!canvas || !this.#scene) return;
    const [{ cab, guide }, colours] = [this.#scene, isDark() ? DARK : LIGHT];
    canvas.lineCap = canvas.lineJoin = "round";
    if (this.isChoosing) {
      [view.width, view.height] = [width, height];
      this.basemap.draw(canvas, view);
      this.basemap.drawNames(canvas, view, { size: 13, covered: [] });
      drawCab(canvas, view.pixelOf(cab), cab.heading);
      canvas.translate(width / 2, height / 2);
      return stroke(canvas, CROSS, colours.ink, 3);
    }

    const depth = height * (cab.heading === undefined ? 0.5 : CAB_DEPTH);
    const zoom = this.#zoomFor(cab, guide, Math.min(width / 2, depth));
    this.#camera.aim({ lat: cab.lat, lon: cab.lon, heading: cab.heading ?? 0, zoom });
    const shot = this.#camera.shot();
    if (!shot) return;
    // A square round the cab that covers the screen however it is turned.
    view.width = view.height = 2 * Math.hypot(width / 2, depth);
    view.centreOn(shot, shot.zoom);
    canvas.translate(width / 2, depth);
    canvas.rotate(-shot.heading * RADIANS);
    canvas.translate(-view.middle.x, -view.middle.y);
    this.basemap.draw(canvas, view);
    if (guide) drawLines(canvas, view, guide, colours);
    this.basemap.drawNames(canvas, view, {
      size: 14,
      covered: guide ? spotsOn(pixelsOf(guide.lines.near, view), view) : [],
    });
    if (guide?.isByStops) drawStops(canvas, view, guide, shot.heading, colours);
    drawCab(canvas, view.middle, cab.heading === undefined ? undefined : shot.heading);
    if (this.#camera.isMoving) this.redraw();
  }

  /**
   * With no turns to follow, the next stop must be in sight.
   * @param {Fix} cab
   * @param {Guide | undefined} guide
   * @param {number} room in pixels
   */
  #zoomFor(cab, guide, room) {
    if (!guide?.isByStops) return ZOOM_ON_STREETS;
    this.#view.centreOn(cab, 0);
    const scale = (0.8 * room * this.#view.metresPerPixel) / (guide.instruction.metres || 1);
    return clamp(Math.floor(2 * Math.log2(scale)) / 2, 8, 15);
  }
}

/** @type {(places: Place[], view: View) => Pixel[]} */
const pixelsOf = (places, view) => places.map((place) => view.pixelOf(place));

/** @type {(canvas: CanvasRenderingContext2D, path: Path2D, colour: string, width: number) => void} */
function stroke(canvas, path, colour, width) {
  [canvas.strokeStyle, canvas.lineWidth] = [colour, width];
  canvas.stroke(path);
}

/** @type {(canvas: CanvasRenderingContext2D, view: View, guide: Guide, colours: typeof LIGHT) => void} */
function drawLines(canvas, view, { lines }, colours) {
  const [near, far] = [pixelsOf(lines.near, view), pixelsOf(lines.far, view)];
  /** @param {Pixel[]} pixels */
  const path = (pixels) =>
    new Path2D(pixels.map(({ x, y }, at) => `${at ? "L" : "M"}${x} ${y}`).join(""));
  stroke(canvas, path(far), colours.far, 7);
  stroke(canvas, path(near), colours.paper, 17);
  stroke(canvas, path(near), colours.line, 13);
  stroke(canvas, new Path2D(chevrons(near, 40, 4, (it) => view.shows(it))), colours.paper, 2.5);
}

/** @type {(canvas: CanvasRenderingContext2D, view: View, guide: Guide, turn: number, colours: typeof LIGHT) => void} */
function drawStops(canvas, view, { stops }, turn, colours) {
  for (const stop of stops.slice(0, NUMBERED_STOPS).reverse()) {
    const { x, y } = view.pixelOf(stop);
    const disc = new Path2D();
    disc.arc(0, 0, 14, 0, 2 * Math.PI);
    canvas.save();
    canvas.translate(x, y);
    canvas.rotate(turn * RADIANS);
    canvas.fillStyle = colours.paper;
    canvas.fill(disc);
    stroke(canvas, disc, colours.line, 3);
    canvas.font = "bold 16px sans-serif";
    Object.assign(canvas, { fillStyle: colours.ink, textAlign: "center", textBaseline: "middle" });
    canvas.fillText(`${stop.number}`, 0, 1);
    canvas.restore();
  }
}

/**
 * An arrow, or a disc until the heading is known.
 * @type {(canvas: CanvasRenderingContext2D, at: Pixel, heading?: number) => void}
 */
function drawCab(canvas, { x, y }, heading) {
  const disc = new Path2D();
  disc.arc(0, 0, 11, 0, 2 * Math.PI);
  const shape = heading === undefined ? disc : CAB;
  canvas.save();
  canvas.translate(x, y);
  canvas.rotate((heading ?? 0) * RADIANS);
  canvas.fillStyle = TAXI_YELLOW;
  canvas.fill(shape);
  stroke(canvas, shape, LIGHT.ink, 3);
  canvas.restore();
}
