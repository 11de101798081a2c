// What the map and the grid share in drawing.

/** @typedef {{pen: CanvasRenderingContext2D, width: number, height: number, colour: (name: string) => string}} Surface */

/** Returns a function that asks for a repaint, of which there is at most one a frame.
 * It also repaints when the frame's size or the colour scheme changes.
 * @param {HTMLCanvasElement} canvas @param {HTMLElement} frame @param {(surface: Surface) => void} paint */
export function painter(canvas, frame, paint) {
  let asked = false;
  function repaint() {
    asked = false;
    const { clientWidth: width, clientHeight: height } = frame;
    if (!width) return;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    if (canvas !== frame) Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = canvas.getContext("2d"), style = getComputedStyle(canvas), colours = {};
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    paint({ pen, width, height, colour: (name) => (colours[name] ??= style.getPropertyValue(`--${name}`)) });
  }
  function ask() {
    if (!asked) requestAnimationFrame(repaint);
    asked = true;
  }
  new ResizeObserver(ask).observe(frame);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", ask);
  return ask;
}

/** Cuts text to a width. @param {CanvasRenderingContext2D} pen @param {string} text @param {number} width */
export function shorten(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, width / 3);
  while (letters.length && pen.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
