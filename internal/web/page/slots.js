// How a row of the grid is painted on a flexible grid, where a signal takes a slot of several slices.

/**
 * @typedef {import("./canvas.js").Surface} Surface @typedef {import("./network.js").Network} Network
 * @typedef {(slice: number) => number} Scale gives the pixel of a slice's lower edge
 */

/** Paints a link's slots, gaps, and marked and barred slices. Slots that touch have a line between them, and differ in shade.
 * @param {Surface} surface @param {import("./network.js").Run[]} runs @param {Scale} x @param {number} y @param {number} height */
export function paintRuns({ pen, colour }, runs, x, y, height) {
  let second = false;
  for (const { first, slices, kind } of runs) {
    const left = x(first), width = x(first + slices) - left;
    pen.fillStyle = colour(kind === "slot" ? (second ? "lit2" : "lit") : kind === "marked" ? "marked" : "free");
    second = kind === "slot" && !second;
    pen.fillRect(left, y, kind === "slot" ? Math.max(1, width - 1) : width, height);
    if (kind !== "barred") continue;
    pen.save();
    pen.beginPath();
    pen.rect(left, y, width, height);
    pen.clip();
    pen.beginPath();
    for (let at = left - height; at < left + width; at += 4) {
      pen.moveTo(at, y + height);
      pen.lineTo(at + height, y);
    }
    Object.assign(pen, { strokeStyle: colour("muted"), lineWidth: 1 });
    pen.stroke();
    pen.restore();
  }
}

/** Paints the axis, with a tick at round frequencies.
 * @param {Surface} surface @param {Network} network @param {Scale} x @param {number} left @param {number} height */
export function paintFrequencies({ pen, width, colour }, network, x, left, height) {
  const { sliceGHz } = network, lowGHz = network.edgeTHz(0) * 1000, slices = network.thz.length;
  const pixelsPerGHz = (x(slices) - x(0)) / (slices * sliceGHz);
  const step = [12.5, 25, 50, 100, 200, 500].find((ghz) => ghz * pixelsPerGHz >= 64) ?? 1000;
  Object.assign(pen, { fillStyle: colour("muted"), textAlign: "right" });
  pen.fillText("THz", left - 22, height / 2 - 2);
  pen.textAlign = "center";
  for (let ghz = Math.ceil(lowGHz / step) * step; ghz <= lowGHz + slices * sliceGHz; ghz += step) {
    const at = x((ghz - lowGHz) / sliceGHz);
    if (at < left || at > width - 16) continue;
    pen.fillText(String(ghz / 1000), at, height / 2 - 2);
    pen.fillRect(at, height - 4, 1, 4);
  }
}

/** Says what a slice is part of. @param {Network} network @param {number} link @param {number} slice */
export function describeSlice(network, link, slice) {
  const { first, slices, kind } = network.runs(link).find((run) => slice < run.first + run.slices);
  const slotsAreKnown = network.edges.length > 0; // not while the store holds up the server
  const what = { slot: slotsAreKnown ? "in a slot" : "in use", free: "in a gap", marked: "marked as in use", barred: "barred" }[kind];
  const where = `${sliceRange(first, slices)}, ${slices * network.sliceGHz} GHz, ${network.edgeTHz(first)} to ${network.edgeTHz(first + slices)} THz`;
  return `Slice ${slice} is ${what}: ${where}`;
}

/** @param {number} first @param {number} slices */
export const sliceRange = (first, slices) => (slices > 1 ? `${first}–${first + slices - 1}` : String(first));
