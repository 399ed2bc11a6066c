// The cabs on the map: buttons that can be dragged, or moved with the arrow keys.

import { byId, fill, html, svg } from "../shared/dom.js";
import { ARROWS, isBrowserShortcut } from "../shared/gestures.js";

/** @import { Pixel, Scene, View } from "./types.js" */

const COLOURS = 12;
const STEP_PIXELS = 12;
const TAXI =
  "M9.5 3h5v2h3l2.5 6h1v10h-3.5v-2.5h-11v2.5h-3.5v-10h1l2.5-6h3zM7.8 7l-1.6 4h11.6l-1.6-4zM5.5 13.5v2h3v-2zM15.5 13.5v2h3v-2z";

/** Takes the number of a cab or a route, from 1. @type {(number: number) => string} */
export const colourClass = (number) => `cab-${(number - 1) % COLOURS}`;

export class Cabs {
  /** @type {HTMLButtonElement[]} */
  #buttons = [];
  #drawnNumbers = "";

  /**
   * @param {View} view
   * @param {Scene} scene
   */
  constructor(view, scene) {
    this.view = view;
    this.scene = scene;
  }

  draw() {
    const { cabs: places, selected } = this.scene;
    const numbers = places.map(({ number }) => number).join();
    if (numbers !== this.#drawnNumbers) {
      this.#drawnNumbers = numbers;
      const layer = byId("cabs");
      const hadFocus = layer.contains(document.activeElement);
      this.#buttons = places.map(({ number }, cab) => this.#makeButton(cab, number));
      fill(layer, ...this.#buttons);
      if (hadFocus) this.#buttons[selected]?.focus();
    }
    this.#buttons.forEach((button, cab) => {
      const { x, y } = this.#pixelOf(cab);
      button.style.translate = `${x}px ${y}px`;
      button.ariaCurrent = String(cab === selected);
    });
  }

  /** @param {number} cab */
  #pixelOf(cab) {
    const place = this.scene.cabs[cab];
    return place ? this.view.pixelOf(place) : this.view.middle;
  }

  /**
   * @param {number} cab its index in the scene
   * @param {number} number
   */
  #makeButton(cab, number) {
    const taxi = svg("path", { d: TAXI, "fill-rule": "evenodd" });
    const isAlone = this.scene.cabs.length === 1;
    const face = isAlone ? svg("svg", { viewBox: "0 0 24 24" }, taxi) : `${number}`;
    const className = `cab ${colourClass(isAlone ? 1 : number)}`;
    const button = html("button", { className, ariaLabel: `Cab ${number}` }, face);
    /** During a drag, this is the offset from the pointer to the cab. @type {Pixel | undefined} */
    let grip;
    button.onpointerdown = (event) => {
      event.stopPropagation();
      if (event.button !== 0) return;
      button.setPointerCapture(event.pointerId);
      const { x, y } = this.#pixelOf(cab);
      grip = { x: x - event.clientX, y: y - event.clientY };
      this.scene.select(cab);
    };
    button.onpointermove = (event) => {
      if (!grip) return;
      const pixel = { x: event.clientX + grip.x, y: event.clientY + grip.y };
      this.scene.move(cab, this.view.placeAt(pixel));
    };
    button.onlostpointercapture = () => (grip = undefined);
    button.onfocus = () => {
      this.scene.select(cab);
      if (!grip) this.#keepInView(this.#pixelOf(cab));
    };
    button.onkeydown = (event) => this.#onKey(cab, event);
    return button;
  }

  /**
   * @param {number} cab
   * @param {KeyboardEvent} event
   */
  #onKey(cab, event) {
    if (isBrowserShortcut(event)) return;
    const arrow = ARROWS[event.key];
    if (arrow) {
      const { x, y } = this.#pixelOf(cab);
      const pixel = { x: x + arrow.x * STEP_PIXELS, y: y + arrow.y * STEP_PIXELS };
      this.scene.move(cab, this.view.placeAt(pixel));
      this.#keepInView(pixel);
    } else if (event.key === "Delete" || event.key === "Backspace") this.scene.remove(cab);
    else return;
    event.preventDefault();
  }

  /** @param {Pixel} pixel */
  #keepInView(pixel) {
    if (!this.view.shows(pixel)) this.view.panTo(pixel);
  }
}
