// Paths in words.
import { element, wrap } from "./dom.js";
import { sliceRange } from "./slots.js";

/** @typedef {import("./network.js").Leg} Leg @typedef {import("./network.js").Path} Path */

/** @param {Path} [path] @param {Path} [backup] @param {Path} [next] @returns {Leg[]} */
export function legsOf(path, backup, next) {
  return [{ role: "Route", path }, { role: "Backup", path: backup }, { role: "Next", path: next }].filter((leg) => leg.path);
}

/** A path's channels or slots in turn, without repeats.
 * @param {Path} path @param {"channel" | "reverseChannel"} way @param {boolean} [withTHz] */
export function channels(path, way, withTHz = false) {
  return (path.hops ?? []).map((hop) => hop[way]).filter(Boolean)
    .map(({ index, slices, thz }) => (index === undefined ? "?" : sliceRange(index, slices)) + (withTHz ? ` (${thz} THz)` : ""))
    .filter((text, i, all) => text !== all[i - 1]).join(" → ");
}

/** The least margin of a path's segments. It has no text if the mode has no threshold. @param {Path} path */
export function margin({ segments = [] }) {
  if (!segments.some(({ gsnrDb }) => gsnrDb !== undefined)) return { text: "", fails: false };
  const least = Math.min(...segments.map(({ marginDb }) => marginDb ?? -Infinity));
  return { text: least === -Infinity ? "too distorted" : `${least.toFixed(2).replace("-", "−")}\u00a0dB`, fails: least < 0 };
}

/** @param {Leg} leg @returns {HTMLElement} */
export function describeLeg({ role, path }) {
  const hops = path.hops ?? [], there = channels(path, "channel", true), back = channels(path, "reverseChannel", true);
  const sites = hops.filter((hop) => hop.regenerated).map((hop) => hop.fromNode), least = margin(path).text;
  const parts = [
    [hops[0]?.fromNode, ...hops.map((hop) => hop.toNode)].join(" → "),
    there && `${hops[0].channel?.slices ? "slices" : "channel"} ${there}`, back && `back on ${back}`,
    path.fromGroup && `from group ${path.fromGroup}`, path.toGroup && `to group ${path.toGroup}`,
    path.ghz && `${path.ghz}\u00a0GHz`,
    path.transceiverMode && `${path.transceiver} ${path.transceiverMode}, ${path.carriers} carrier${path.carriers > 1 ? "s" : ""}`,
    sites.length && `regenerated at ${sites.join(", ")}`, least && `margin ${least}`,
    path.cost && `cost\u00a0${path.cost.toLocaleString()}`,
  ];
  return wrap("p", [element("strong", `${role} `), element("span", parts.filter(Boolean).join(" · "))]);
}
