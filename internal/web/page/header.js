// The network's name and totals, and the state of the connection.
import { byId, element, setChildren, setText, wrap } from "./dom.js";

/** @param {import("./network.js").Network} network
 * @param {{reserved: number, held: number, reported: number, down: number, stranded: number, sessionCount: number}} summary */
export function showFigures(network, { reserved, held, reported, down, stranded, sessionCount }) {
  let used = 0, capacity = 0, links = 0, linksDown = 0;
  network.links.forEach(({ reverse }, link) => {
    used += network.used[link];
    capacity += network.capacity(link);
    if (reverse >= 0 && reverse < link) return;
    links++;
    if (network.downLinks.has(link) || network.downLinks.has(reverse)) linksDown++;
  });
  const figures = {
    Nodes: network.nodes.length, Links: links, "Links down": linksDown, [network.flexible ? "Slices" : "Channels"]: network.thz.length,
    "In use": `${((100 * used) / Math.max(1, capacity)).toFixed(1)}%`, Reserved: reserved, Held: held, Reported: reported,
    "Lightpaths down": down, ...(stranded > 0 && { Stranded: stranded }), Sessions: sessionCount,
  };
  document.title = `${network.name} · rwad`;
  setText(byId("name"), network.name);
  setChildren(byId("figures"), Object.entries(figures).map(([name, value]) => wrap("div", [element("dt", name), element("dd", value.toLocaleString())])));
}

/** @param {string} problem empty if there is none */
export function showConnection(problem) {
  setText(byId("connection"), problem || "● Live");
  byId("connection").classList.toggle("problem", problem !== "");
  document.querySelector("main").classList.toggle("stale", problem !== "");
}
