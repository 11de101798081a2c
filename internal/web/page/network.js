// The network as the page knows it: a topology, and what is lit on it.

/**
 * @typedef {{name: string, x: number, y: number}} Node
 * @typedef {{name: string, from: number, to: number, reverse: number, barred?: number[]}} Link
 * @typedef {{index: number, thz: number}} Channel
 * @typedef {{link: string, fromNode: string, toNode: string, channel?: Channel, reverseChannel?: Channel}} Hop
 * @typedef {{hops?: Hop[], cost?: number}} Path
 * @typedef {{role: "Route" | "Backup" | "Next", path: Path}} Leg
 * @typedef {{link: number, channel?: number, spare: boolean, back: boolean}} Mark a link of a highlighted leg
 */

const bitsIn = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

export class Network {
  /** @param {{id: string, name: string, thz: number[], nodes: Node[], links: Link[]}} data */
  constructor({ id, name, thz, nodes, links }) {
    this.id = id;
    this.name = name;
    this.thz = thz;
    this.nodes = nodes;
    this.links = links;
    this.stride = Math.ceil(thz.length / 8);
    this.byName = new Map(links.map((link, i) => [`${link.name}\0${nodes[link.from].name}`, i]));
    this.light({ occupied: "" });
  }

  /** @param {{occupied: string, downLinks?: number[], downNodes?: number[]}} spectrum */
  light({ occupied, downLinks, downNodes }) {
    const bytes = atob(occupied);
    this.bits = new Uint8Array(bytes.length);
    this.used = new Uint16Array(this.links.length);
    for (let i = 0; i < bytes.length; i++) {
      this.bits[i] = bytes.charCodeAt(i);
      this.used[Math.floor(i / this.stride)] += bitsIn[this.bits[i]];
    }
    this.downLinks = new Set(downLinks);
    this.downNodes = new Set(downNodes);
  }

  /** @param {number} link @param {number} channel */
  lit(link, channel) {
    return ((this.bits[link * this.stride + (channel >> 3)] >> (channel & 7)) & 1) === 1;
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
    return `${this.ends(link)}: ${this.used[link]} of ${this.capacity(link)} in use${this.downLinks.has(link) ? ", down" : ""}`;
  }

  /** Leaves out the hops of a stranded lightpath that the topology lacks.
   * @param {Leg[]} legs @returns {Mark[]} */
  marks(legs) {
    return legs.flatMap(({ role, path }) => (path.hops ?? []).flatMap((hop) => {
      const link = this.byName.get(`${hop.link}\0${hop.fromNode}`);
      if (link === undefined) return [];
      const spare = role !== "Route", { reverse } = this.links[link];
      const there = { link, channel: hop.channel?.index, spare, back: false };
      return hop.reverseChannel && reverse >= 0 ? [there, { link: reverse, channel: hop.reverseChannel.index, spare, back: true }] : [there];
    }));
  }
}
