// The grid of links by channels or slices. Only what is in view is painted, and highlighted links come first.
import { clamp, painter, shorten } from "./canvas.js";
import { byId, setText } from "./dom.js";
import { describeSlice, paintFrequencies, paintRuns } from "./slots.js";

/** @typedef {import("./canvas.js").Surface} Surface */

const rowHeight = 14, top = 18, left = 190;
/** The fewest pixels across a cell. */
const narrowestChannel = 3, narrowestSlice = 2;

export class GridView {
  /** @type {import("./network.js").Network | undefined} */ network;
  /** @type {number[]} the link in each row */ rows = [];
  cursor = { row: 0, channel: 0 };
  narrowest = narrowestChannel;
  cell = narrowestChannel;

  /** @param {(kind: "link", name: string) => void} choose */
  constructor(choose) {
    this.frame = byId("grid");
    const canvas = byId("grid-canvas");
    this.repaint = painter(canvas, this.frame, (surface) => this.network && this.paint(surface));
    for (const type of ["scroll", "focus", "blur"]) this.frame.addEventListener(type, this.repaint);
    const chooseRow = () => this.rows.length && choose("link", this.network.links[this.rows[this.cursor.row]].name);
    canvas.addEventListener("click", chooseRow);
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => this.point(
      Math.floor((offsetY + this.frame.scrollTop - top) / rowHeight), Math.floor((offsetX + this.frame.scrollLeft - left) / this.cell)));
    this.frame.addEventListener("keydown", (event) => {
      if (event.key === "Enter") chooseRow();
      else if (!event.altKey && this.step(event.key)) event.preventDefault();
    });
  }

  /** @param {import("./network.js").Network} network @param {import("./network.js").Mark[]} marks */
  show(network, marks) {
    const key = JSON.stringify(marks);
    if (network !== this.network || key !== this.key) {
      Object.assign(this, { network, key, marks, cursor: { row: 0, channel: 0 }, marked: new Set(marks.map((mark) => mark.link)) });
      const narrowest = (this.narrowest = network.flexible ? narrowestSlice : narrowestChannel);
      this.rows = [...new Set([...this.marked, ...network.links.keys()])];
      Object.assign(byId("grid-extent").style, { height: `${top + this.rows.length * rowHeight}px`, width: `${left + network.thz.length * narrowest}px` });
      this.frame.scrollTop = 0;
      if (marks.length) this.frame.scrollLeft = (marks[0].channel ?? 0) * narrowest - 100;
      setText(byId("grid-readout"), "");
    }
    this.repaint();
  }

  /** Moves the cursor, and reports whether the key is one that does. @param {string} key */
  step(key) {
    const { frame, cell } = this, page = Math.floor(frame.clientHeight / rowHeight) - 2;
    const by = {
      ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
      PageUp: [-page, 0], PageDown: [page, 0], Home: [-Infinity, 0], End: [Infinity, 0],
    }[key];
    if (!by) return false;
    this.point(this.cursor.row + by[0], this.cursor.channel + by[1]);
    const y = this.cursor.row * rowHeight, x = this.cursor.channel * cell;
    frame.scrollTop = clamp(frame.scrollTop, y + top + rowHeight - frame.clientHeight, y);
    frame.scrollLeft = clamp(frame.scrollLeft, x + left + cell - frame.clientWidth, x);
    return true;
  }

  /** Puts the cursor on the nearest cell, and reads it out. @param {number} row @param {number} channel */
  point(row, channel) {
    if (!this.rows.length) return;
    const { network } = this;
    this.cursor = { row: clamp(row, 0, this.rows.length - 1), channel: clamp(channel, 0, network.thz.length - 1) };
    const link = this.rows[this.cursor.row], c = this.cursor.channel;
    const state = network.lit(link, c) ? "in use" : network.links[link].barred?.includes(c) ? "barred" : "free";
    const cell = network.flexible ? describeSlice(network, link, c) : `Channel ${c} (${network.thz[c]} THz) is ${state}`;
    setText(byId("grid-readout"), `${cell} · ${network.describe(link)}`);
    this.repaint();
  }

  /** @param {Surface} surface */
  paint(surface) {
    const { pen, width, height, colour } = surface, { network } = this, { scrollTop, scrollLeft } = this.frame;
    const cell = (this.cell = clamp((width - left - 2) / network.thz.length, this.narrowest, 40));
    const x = (channel) => Math.round(left + channel * cell - scrollLeft), y = (row) => Math.round(top + row * rowHeight - scrollTop);
    const first = Math.floor(scrollLeft / cell), end = Math.min(network.thz.length, Math.ceil((scrollLeft + width - left) / cell));
    const firstRow = Math.max(0, Math.floor(scrollTop / rowHeight)), endRow = Math.min(this.rows.length, Math.ceil((scrollTop + height) / rowHeight));
    for (let row = firstRow; row < endRow; row++) {
      const link = this.rows[row], barred = new Set(network.links[link].barred);
      pen.globalAlpha = network.downLinks.has(link) ? 0.4 : 1;
      if (network.flexible) {
        paintRuns(surface, network.runs(link), x, y(row) + 1, rowHeight - 2);
        continue;
      }
      for (let channel = first; channel < end; channel++) {
        pen.fillStyle = colour(network.lit(link, channel) ? "lit" : "free");
        pen.fillRect(x(channel), y(row) + 1, x(channel + 1) - x(channel) - 1, rowHeight - 2);
        if (!barred.has(channel)) continue;
        pen.fillStyle = colour("muted");
        pen.fillText("╱", x(channel), y(row) + rowHeight / 2, cell - 1);
      }
    }
    pen.globalAlpha = 1;
    for (const { link, channel, slices, spare } of this.marks) {
      if (channel === undefined) continue;
      pen.beginPath();
      const row = this.rows.indexOf(link);
      if (network.flexible) pen.rect(x(channel) + 0.5, y(row) + 1.5, x(channel + (slices ?? 1)) - x(channel) - 2, rowHeight - 3);
      else pen.ellipse(x(channel + 0.5) - 0.5, y(row + 0.5), clamp(cell / 2, 2.5, 4.5), 4.5, 0, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: colour("card"), lineWidth: 3, fillStyle: colour(spare ? "card" : "picked") });
      pen.stroke();
      pen.fill();
      Object.assign(pen, { strokeStyle: colour("picked"), lineWidth: 1.5 });
      pen.stroke();
    }
    if (this.frame.matches(":focus, :hover")) {
      Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: 2 });
      pen.strokeRect(x(this.cursor.channel) - 1, y(this.cursor.row), cell + 1, rowHeight);
    }
    pen.clearRect(0, 0, left - 5, height);
    for (let row = firstRow; row < endRow; row++) this.paintName(surface, this.rows[row], y(row));
    pen.clearRect(0, 0, width, top);
    if (network.flexible) return paintFrequencies(surface, network, x, left, top);
    Object.assign(pen, { fillStyle: colour("muted"), textAlign: "center" });
    const every = cell >= 20 ? 1 : cell >= 7 ? 5 : 10;
    for (let channel = Math.ceil(first / every) * every; channel < end; channel += every) pen.fillText(String(channel), x(channel + 0.5), top / 2);
  }

  /** @param {Surface} surface @param {number} link @param {number} y */
  paintName({ pen, colour }, link, y) {
    const { network } = this, marked = this.marked.has(link), down = network.downLinks.has(link), middle = y + rowHeight / 2 + 0.5;
    pen.fillStyle = colour(marked ? "wash" : "card");
    pen.fillRect(0, y, left - 6, rowHeight);
    Object.assign(pen, { fillStyle: colour(marked ? "picked" : "ink"), textAlign: "left" });
    pen.fillText(shorten(pen, network.ends(link), left - 42), 2, middle);
    Object.assign(pen, { fillStyle: colour(down ? "bad" : "muted"), textAlign: "right" });
    pen.fillText(down ? "down" : `${Math.round(100 * network.use(link))}%`, left - 8, middle);
  }
}
