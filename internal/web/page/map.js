// The map. A link's colour and width both show the use of its busier direction.
import { clamp, painter, shorten } from "./canvas.js";
import { byId, setText } from "./dom.js";

/** @typedef {import("./canvas.js").Surface} Surface @typedef {{x: number, y: number}} Point */

const widths = [1, 2, 3, 4.2, 5.8];
const margin = 30;
/** How far the map's edges, which meet on the globe, lie beyond its outermost nodes. */
const overhang = 50;
/** With more nodes than this in view, only the ends and regenerators of a highlighted route are named. */
const maxLabels = 150;

export class MapView {
  /** @type {import("./network.js").Network | undefined} */ network;
  /** @type {import("./network.js").Mark[]} */ marks = [];
  /** @type {Point[]} where each node was last painted */ points = [];

  /** @param {(kind: "node" | "link", name: string) => void} choose */
  constructor(choose) {
    this.canvas = byId("map");
    this.repaint = painter(this.canvas, this.canvas, (surface) => this.network && this.paint(surface));
    this.listen(choose);
  }

  /** @param {import("./network.js").Network} network @param {import("./network.js").Mark[]} marks */
  show(network, marks) {
    this.marks = marks;
    if (network !== this.network) {
      this.network = network;
      this.points = [];
      this.extent = network.nodes.reduce((most, { x, y }) => ({ x: Math.max(most.x, x), y: Math.max(most.y, y) }), { x: 1e-6, y: 1e-6 });
      // Parallel links bow out to either side in turn.
      const seen = new Map();
      this.bows = new Map();
      network.links.forEach(({ from, to, reverse }, link) => {
        if (reverse >= 0 && reverse < link) return;
        const key = `${Math.min(from, to)} ${Math.max(from, to)}`, n = seen.get(key) ?? 0;
        seen.set(key, n + 1);
        this.bows.set(link, Math.ceil(n / 2) * (n % 2 ? 18 : -18) * (from < to ? 1 : -1));
      });
      this.fit();
    }
    this.repaint();
  }

  fit() {
    this.zoom = 1;
    this.pan = { x: 0, y: 0 };
    this.repaint();
  }

  /** Zooms about the middle, then pans by some pixels. @param {number} factor */
  move(factor, x = 0, y = 0) {
    const zoom = clamp(this.zoom * factor, 1, 200), grown = zoom / this.zoom;
    this.zoom = zoom;
    this.pan = { x: this.pan.x * grown + x, y: this.pan.y * grown + y };
    this.repaint();
  }

  /** @param {(kind: "node" | "link", name: string) => void} choose */
  listen(choose) {
    const zoomIn = () => this.move(1.5), zoomOut = () => this.move(1 / 1.5), fit = () => this.fit();
    byId("zoom-in").addEventListener("click", zoomIn);
    byId("zoom-out").addEventListener("click", zoomOut);
    byId("zoom-fit").addEventListener("click", fit);
    const keys = {
      "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit,
      ArrowLeft: () => this.move(1, 60), ArrowRight: () => this.move(1, -60),
      ArrowUp: () => this.move(1, 0, 60), ArrowDown: () => this.move(1, 0, -60),
    };
    this.canvas.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    let dragged = 0;
    this.canvas.addEventListener("pointerdown", () => (dragged = 0));
    this.canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) return setText(byId("map-readout"), this.at(event)?.text ?? "");
      dragged += Math.hypot(event.movementX, event.movementY);
      this.move(1, event.movementX, event.movementY);
    });
    this.canvas.addEventListener("click", (event) => {
      const found = dragged < 4 && this.at(event);
      if (found) choose(found.kind, found.name);
    });
  }

  /** The node or link under the pointer. @param {MouseEvent} event */
  at({ offsetX: x, offsetY: y }) {
    if (!this.points.length) return undefined;
    const { network } = this, node = this.points.findIndex((p) => Math.hypot(p.x - x, p.y - y) < 7);
    if (node >= 0) return { kind: "node", name: network.nodes[node].name, text: network.describeNode(node) };
    let found, nearest = 6;
    for (const link of x < this.west || x > this.east ? [] : this.bows.keys()) {
      for (const [a, bend, b] of this.curves(link)) {
        const dx = b.x - a.x, dy = b.y - a.y, t = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy), 0, 1);
        const along = (axis) => (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * bend[axis] + t * t * b[axis];
        const distance = Math.hypot(along("x") - x, along("y") - y);
        if (distance < nearest) [found, nearest] = [link, distance];
      }
    }
    if (found === undefined) return undefined;
    return { kind: "link", name: network.links[found].name, text: this.ways(found).map((way) => network.describe(way)).join(" · ") };
  }

  /** @param {number} link @returns {number[]} its directions */
  ways(link) {
    return [link, this.network.links[link].reverse].filter((way) => way >= 0);
  }

  /** A link that wraps round the globe has two curves, each with an end past an edge of the map.
   * @param {number} link @returns {Point[][]} the start, control point and end of each */
  curves(link) {
    const drawn = this.bows.has(link) ? link : this.network.links[link].reverse;
    const { from, to, wraps } = this.network.links[drawn], start = this.points[from], end = this.points[to];
    const bowed = (a, b) => {
      const bow = this.bows.get(drawn) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
      return [a, { x: (a.x + b.x) / 2 - (b.y - a.y) * bow, y: (a.y + b.y) / 2 + (b.x - a.x) * bow }, b];
    };
    if (!wraps) return [bowed(start, end)];
    const round = (this.east - this.west) * Math.sign(start.x - end.x);
    return [bowed(start, { x: end.x + round, y: end.y }), bowed({ x: start.x - round, y: start.y }, end)];
  }

  /** @param {Surface} surface */
  paint(surface) {
    const { pen, width, height, colour } = surface, { network, extent } = this;
    const scale = this.zoom * Math.min((width - 4 * margin) / extent.x, (height - 1.6 * margin) / extent.y);
    this.points = network.nodes.map(({ x, y }) => ({
      x: width / 2 + this.pan.x + (x - extent.x / 2) * scale, y: height / 2 + this.pan.y + (y - extent.y / 2) * scale,
    }));
    const middle = width / 2 + this.pan.x, half = (extent.x / 2) * scale + overhang;
    [this.west, this.east] = network.links.some((link) => link.wraps) ? [middle - half, middle + half] : [0, width];
    const size = clamp((12 * this.zoom) / Math.sqrt(network.nodes.length), 0.4, 1);
    const stroke = (links, name, lineWidth, dash = []) => {
      Object.assign(pen, { strokeStyle: colour(name), lineWidth, lineCap: dash.length ? "butt" : "round" });
      pen.setLineDash(dash);
      for (const [a, bend, b] of links.flatMap((link) => this.curves(link))) {
        pen.beginPath();
        pen.moveTo(a.x, a.y);
        pen.quadraticCurveTo(bend.x, bend.y, b.x, b.y);
        pen.stroke();
      }
      pen.setLineDash([]);
    };
    const classes = widths.map(() => []), down = [];
    for (const link of this.bows.keys()) {
      const ways = this.ways(link);
      if (ways.some((way) => network.downLinks.has(way))) down.push(link);
      else classes[Math.ceil(4 * Math.max(...ways.map((way) => network.use(way))))].push(link);
    }
    const forward = this.marks.filter((mark) => !mark.back);
    pen.save();
    pen.beginPath();
    pen.rect(this.west, 0, this.east - this.west, height);
    pen.clip();
    pen.globalAlpha = forward.length ? 0.75 : 1;
    classes.forEach((links, i) => stroke(links, `use${i}`, Math.max(0.7, widths[i] * size)));
    pen.globalAlpha = 1;
    for (const spare of [true, false]) {
      const links = forward.filter((mark) => mark.spare === spare).map((mark) => mark.link);
      stroke(links, "card", 5 + 7 * size);
      stroke(links, "picked", 3 + 5 * size, spare ? [9, 4] : []);
      stroke(links, "card", 1 + size);
    }
    stroke(down, "ink", 2, [2, 3]);
    pen.restore();
    const route = forward.filter((mark) => !mark.spare).map((mark) => network.links[mark.link]);
    const regenerators = forward.filter((mark) => mark.regenerated).map((mark) => network.links[mark.link].from);
    this.paintNodes(surface, 4.5 * size, route.length ? [route[0].from, route.at(-1).to, ...regenerators] : [], regenerators);
  }

  /** A node with regenerators is a diamond. @param {Surface} surface @param {number} radius
   * @param {number[]} ends of the highlighted segments @param {number[]} regenerators those of them that regenerate */
  paintNodes(surface, radius, ends, regenerators) {
    const { pen, width, height, colour } = surface, visible = [];
    this.points.forEach(({ x, y }, node) => {
      if (x < 0 || y < 0 || x > width || y > height) return;
      visible.push(node);
      const end = ends.includes(node), down = this.network.downNodes.has(node);
      Object.assign(pen, { fillStyle: colour(end ? "picked" : "card"), strokeStyle: colour(down ? "bad" : "ink"), lineWidth: down ? 2.5 : radius / 3 });
      pen.beginPath();
      if (down) {
        for (const side of [-6, 6]) {
          pen.moveTo(x - 6, y - side);
          pen.lineTo(x + 6, y + side);
        }
      } else if (this.network.nodes[node].regenerators || regenerators.includes(node)) {
        const reach = end ? 10 : 1.5 * radius;
        for (const [dx, dy] of [[-1, 0], [0, -1], [1, 0], [0, 1]]) pen.lineTo(x + dx * reach, y + dy * reach);
        pen.closePath();
      } else pen.arc(x, y, end ? 7 : radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    });
    const others = visible.length <= maxLabels ? visible : [], sites = others.filter((node) => this.network.nodes[node].regenerators);
    this.paintNames(surface, new Set([...ends, ...sites, ...others]));
  }

  /** Names each node that has room beside it. @param {Surface} surface @param {Set<number>} nodes */
  paintNames({ pen, width, colour }, nodes) {
    const taken = [...nodes].map((node) => ({ x: this.points[node].x - 4, y: this.points[node].y, w: 8 }));
    Object.assign(pen, { fillStyle: colour("ink"), strokeStyle: colour("card"), lineWidth: 3, lineJoin: "round" });
    for (const node of nodes) {
      const { name, note } = this.network.label(node), text = shorten(pen, name, 120) + note;
      const w = pen.measureText(text).width, { x, y } = this.points[node];
      const place = [{ x: x - w / 2, y: y - 14, w }, { x: x + 9, y, w }, { x: x - w / 2, y: y + 15, w }, { x: x - 9 - w, y, w }]
        .find((a) => a.x > 0 && a.x + w < width && !taken.some((b) => Math.abs(a.y - b.y) < 12 && a.x < b.x + b.w + 3 && b.x < a.x + w + 3));
      if (!place) continue;
      taken.push(place);
      pen.strokeText(text, place.x, place.y);
      pen.fillText(text, place.x, place.y);
    }
  }
}
