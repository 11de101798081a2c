// The network as the page knows it: a topology, and what is lit on it.

/**
 * @typedef {{id: number, name: string, contentionless?: boolean, down?: boolean}} Group an add/drop group
 * @typedef {{name: string, x: number, y: number, regenerators?: number, groups?: Group[]}} Node whose pool is -1 if it is unlimited
 * @typedef {{name: string, from: number, to: number, reverse: number, barred?: number[], wraps?: boolean}} Link
 * @typedef {{index: number, thz: number, slices?: number}} Channel on a flexible grid, a slot
 * @typedef {{link: string, fromNode: string, toNode: string, channel?: Channel, reverseChannel?: Channel, regenerated?: boolean}} Hop
 * @typedef {{gsnrDb?: number, marginDb?: number}} Segment
 * @typedef {{hops?: Hop[], cost?: number, ghz?: number, transceiver?: string, transceiverMode?: string, carriers?: number,
 *   segments?: Segment[]}} Path
 * @typedef {{role: "Route" | "Backup" | "Next" | "Nearest miss", path: Path}} Leg
 * @typedef {{link: number, channel?: number, slices?: number, spare: boolean, back: boolean, regenerated?: boolean}} Mark
 *   a link of a highlighted leg
 * @typedef {{first: number, slices: number, kind: "slot" | "free" | "marked" | "barred"}} Run slices side by side that belong together
 */

const bitsIn = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

/** @param {string} base64 */
const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

export class Network {
  /** @param {{id: string, name: string, thz: number[], sliceGHz?: number, nodes: Node[], links: Link[]}} data */
  constructor({ id, name, thz, sliceGHz = 0, nodes, links }) {
    this.id = id;
    this.name = name;
    this.thz = thz;
    this.sliceGHz = sliceGHz;
    this.flexible = sliceGHz > 0;
    this.nodes = nodes;
    this.links = links;
    this.stride = Math.ceil(thz.length / 8);
    this.byName = new Map(links.map((link, i) => [`${link.name}\0${nodes[link.from].name}`, i]));
    this.light({ occupied: "" });
  }

  /** @param {{occupied: string, edges?: string, marked?: string, downLinks?: number[], downNodes?: number[],
   *   regenerating?: Record<number, number>, groupUse?: Record<number, number[]>}} spectrum */
  light({ occupied, edges = "", marked = "", downLinks, downNodes, regenerating = {}, groupUse = {} }) {
    [this.occupied, this.edges, this.marked] = [occupied, edges, marked].map(bytesOf);
    this.used = new Uint16Array(this.links.length);
    this.occupied.forEach((byte, i) => (this.used[Math.floor(i / this.stride)] += bitsIn[byte]));
    this.downLinks = new Set(downLinks);
    this.downNodes = new Set(downNodes);
    this.regenerating = regenerating;
    this.groupUse = groupUse;
  }

  /** @param {Uint8Array} bits @param {number} link @param {number} channel */
  has(bits, link, channel) {
    return ((bits[link * this.stride + (channel >> 3)] >> (channel & 7)) & 1) === 1;
  }

  /** @param {number} link @param {number} channel */
  lit(link, channel) {
    return this.has(this.occupied, link, channel);
  }

  /** Cuts a link of a flexible grid into its slots and what lies between them. @param {number} link @returns {Run[]} */
  runs(link) {
    const runs = [], barred = new Set(this.links[link].barred);
    for (let slice = 0; slice < this.thz.length; slice++) {
      let kind = barred.has(slice) ? "barred" : "free";
      if (this.lit(link, slice)) kind = this.has(this.marked, link, slice) ? "marked" : "slot";
      if (runs.at(-1)?.kind === kind && !this.has(this.edges, link, slice)) runs.at(-1).slices++;
      else runs.push({ first: slice, slices: 1, kind });
    }
    return runs;
  }

  /** The lower edge of a slice. @param {number} slice */
  edgeTHz(slice) {
    return Math.round(this.thz[0] * 1e6 + (slice - 0.5) * this.sliceGHz * 1e3) / 1e6;
  }

  /** @param {number} link */
  capacity(link) {
    return this.thz.length - (this.links[link].barred?.length ?? 0);
  }

  /** The share of a link's channels that is in use. @param {number} link */
  use(link) {
    return Math.min(1, this.used[link] / Math.max(1, this.capacity(link)));
  }

  /** @param {number} link */
  ends(link) {
    return `${this.nodes[this.links[link].from].name} → ${this.nodes[this.links[link].to].name}`;
  }

  /** @param {number} link */
  describe(link) {
    const widestGap = () => Math.max(0, ...this.runs(link).filter(({ kind }) => kind === "free").map(({ slices }) => slices));
    const gap = this.flexible ? `, widest gap ${widestGap() * this.sliceGHz} GHz` : "";
    return `${this.ends(link)}: ${this.used[link]} of ${this.capacity(link)} in use${gap}${this.downLinks.has(link) ? ", down" : ""}`;
  }

  /** A node's name, with the use of its regenerators. An idle pool without a limit is left out. @param {number} node */
  label(node) {
    const { name, regenerators } = this.nodes[node], inUse = this.regenerating[node] ?? 0;
    return { name, note: regenerators > 0 ? ` (${inUse} of ${regenerators})` : inUse ? ` (${inUse} in use)` : "" };
  }

  /** @param {number} node */
  describeNode(node) {
    const { name, regenerators, groups = [] } = this.nodes[node];
    const pool = regenerators ? `: ${this.regenerating[node] ?? 0} of ${regenerators < 0 ? "unlimited" : regenerators} regenerators in use` : "";
    const uses = groups.map((group) => {
      const [added, dropped] = this.groupUse[group.id] ?? [0, 0];
      return `; ${group.name} ${group.down ? "is down" : group.contentionless ? "is contentionless" : `adds ${added} and drops ${dropped}`}`;
    });
    return `${name}${pool}${this.downNodes.has(node) ? ", down" : ""}${uses.join("")}`;
  }

  /** Leaves out the hops of a stranded lightpath that the topology lacks.
   * @param {Leg[]} legs @returns {Mark[]} */
  marks(legs) {
    return legs.flatMap(({ role, path }) => (path.hops ?? []).flatMap((hop) => {
      const link = this.byName.get(`${hop.link}\0${hop.fromNode}`);
      if (link === undefined) return [];
      const spare = role !== "Route", { reverse } = this.links[link];
      const there = { link, channel: hop.channel?.index, slices: hop.channel?.slices, spare, back: false, regenerated: hop.regenerated };
      return hop.reverseChannel && reverse >= 0 ? [there, { ...there, link: reverse, channel: hop.reverseChannel.index, back: true }] : [there];
    }));
  }
}
