// The chores of drawing a frame.

/**
 * Clears a canvas and sizes it to its place on the page, in the screen's own pixels.
 * @param {HTMLCanvasElement} element
 */
export function blank(element) {
  element.width = Math.round(element.clientWidth * devicePixelRatio);
  element.height = Math.round(element.clientHeight * devicePixelRatio);
  const canvas = element.getContext("2d");
  canvas?.scale(devicePixelRatio, devicePixelRatio);
  return canvas;
}

/**
 * Gives a function that has `draw` called before the next frame, once however often it is asked.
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
