// Helpers for drawing a frame.

/**
 * Clears a canvas and sizes it to its place on the page, in the screen's own pixels.
 * @param {HTMLCanvasElement} element
 */
export function clearCanvas(element) {
  element.width = Math.round(element.clientWidth * devicePixelRatio);
  element.height = Math.round(element.clientHeight * devicePixelRatio);
  const canvas = element.getContext("2d");
  canvas?.scale(devicePixelRatio, devicePixelRatio);
  return canvas;
}

/**
 * Returns a function that schedules `draw` for the next frame, once however often it is called.
 * @param {() => void} draw
 */
export function oncePerFrame(draw) {
  let isPending = false;
  return () => {
    if (isPending) return;
    isPending = true;
    requestAnimationFrame(() => {
      isPending = false;
      draw();
    });
  };
}
