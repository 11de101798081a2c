// The paged list of lightpaths, and the one that is picked.
import { get } from "./api.js";
import { byId, element, onPager, setChildren, setPager, setText, wrap } from "./dom.js";
import { channels, describeLeg, legsOf, margin } from "./paths.js";

/**
 * @typedef {import("./network.js").Path} Path
 * @typedef {{path: Path, condition: string, problem?: string}} Part
 * @typedef {Part & {id: string, backup?: Part, next?: Part, heldUntil?: string, report?: {peer: string, name?: string, stale?: boolean},
 *   pinned?: boolean, owner?: string, labels?: Record<string, string>}} Lightpath
 */

export class LightpathList {
  /** @type {Lightpath[]} */ rows = [];
  /** @type {Lightpath | undefined} */ picked;
  /** @type {Record<string, string>} */ filter = {};
  /** The token of each page up to the one that is shown. */ pages = [""];
  next = "";

  /** @param {(legs: import("./network.js").Leg[]) => void} highlight @param {() => void} reload asks for a call of load */
  constructor(highlight, reload) {
    this.highlight = highlight;
    this.reload = reload;
    this.body = byId("lightpaths");
    this.body.addEventListener("click", ({ target }) => {
      const row = this.rows[target.closest("tr")?.sectionRowIndex];
      this.pick(row?.id === this.picked?.id ? undefined : row);
    });
    this.body.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.focus(event.target.closest("tr").sectionRowIndex + step);
    });
    byId("filter").addEventListener("submit", (event) => {
      event.preventDefault();
      this.find(byId("filter-kind").value, byId("filter-name").value);
    });
    byId("filter-name").addEventListener("input", ({ target }) => target.value || this.find(byId("filter-kind").value, ""));
    onPager("list", (step) => {
      this.pages = step > 0 ? [...this.pages, this.next] : this.pages.slice(0, -1);
      setPager("list", this.pages.length - 1, false);
      reload();
    });
  }

  /** @param {"node" | "link" | "id"} kind @param {string} name empty to list all */
  find(kind, name) {
    byId("filter-kind").value = kind;
    byId("filter-name").value = name;
    this.filter = name ? { [kind]: name } : {};
    this.pages = [""];
    this.reload();
  }

  /** Fetches the page and the picked lightpath again. It drops an answer that the user has since moved on from. */
  async load() {
    const { filter, pages } = this;
    let page = {}, note = Object.keys(filter).length || pages.length > 1 ? "No lightpaths here." : "No lightpaths yet.";
    try {
      page = filter.id ? { lightpaths: [(await get("lightpath", filter)).lightpath] } : await get("lightpaths", { ...filter, page: pages.at(-1) });
    } catch (error) {
      if (!error.final) throw error;
      note = error.message;
    }
    if (pages !== this.pages) return;
    this.rows = page.lightpaths ?? [];
    this.next = page.nextPageToken ?? "";
    setText(byId("list-note"), this.rows.length ? "" : note);
    setPager("list", pages.length - 1, this.next !== "");
    this.render();
    const { picked } = this;
    if (!picked) return;
    let now = this.rows.find(({ id }) => id === picked.id);
    try {
      now ??= (await get("lightpath", { id: picked.id })).lightpath;
    } catch (error) {
      if (!error.final) throw error;
    }
    if (picked === this.picked) this.pick(now);
  }

  /** @param {Lightpath} [lightpath] none to pick nothing */
  pick(lightpath) {
    this.picked = lightpath;
    const legs = legsOf(lightpath?.path, lightpath?.backup?.path, lightpath?.next?.path);
    setChildren(byId("picked"), lightpath ? [heading(lightpath), ...legs.map(describeLeg)] : []);
    this.render();
    this.highlight(legs);
  }

  /** The list is one stop for Tab, and focus stays with its lightpath when rows move. */
  render() {
    const focused = this.body.contains(document.activeElement) ? document.activeElement.textContent : undefined;
    const stop = Math.max(0, this.rows.findIndex(({ id }) => id === (focused ?? this.picked?.id)));
    setChildren(this.body, this.rows.map((lightpath, i) => tableRow(lightpath, lightpath.id === this.picked?.id, i === stop)));
    if (focused !== undefined) this.body.rows[stop]?.querySelector("button").focus({ preventScroll: true });
  }

  /** @param {number} row */
  focus(row) {
    this.body.rows[row]?.querySelector("button").focus();
    this.render();
  }
}

/** @param {Lightpath} lightpath */
function heading({ id, owner, report, heldUntil, labels = {}, problem, backup, next }) {
  const notes = new Set([
    owner && `by ${owner}`, report && `${report.name ?? ""} reported by ${report.peer}`.trim(),
    heldUntil && `held until ${new Date(heldUntil).toLocaleTimeString()}`,
    ...Object.entries(labels).map(([key, value]) => `${key}=${value}`), problem, backup?.problem, next?.problem,
  ]);
  return wrap("p", [element("strong", `${id} `), element("span", [...notes].filter(Boolean).join(" · "))]);
}

/** @param {Lightpath} lightpath @param {boolean} picked @param {boolean} tabStop */
function tableRow({ id, path = {}, report, heldUntil, backup, next, pinned, condition }, picked, tabStop) {
  const button = Object.assign(element("button", id), { ariaPressed: String(picked), tabIndex: tabStop ? 0 : -1 });
  const hops = path.hops ?? [], word = (name = "") => name.replace("CONDITION_", "").toLowerCase();
  const kind = [report ? "reported" : heldUntil ? "held" : "reserved", backup && "protected", next && "moving",
    pinned && "pinned", report?.stale && "stale"].filter(Boolean).join(", ");
  const state = word(condition) + (backup && backup.condition !== condition ? `, backup ${word(backup.condition)}` : "");
  const cells = [hops[0]?.fromNode, hops.at(-1)?.toNode, String(hops.length), channels(path, "channel")], least = margin(path);
  return wrap("tr", [
    wrap("td", [button]), ...cells.map((text) => element("td", text)),
    element("td", path.transceiverMode, "if-modes"), element("td", least.text, least.fails ? "if-thresholds problem" : "if-thresholds"),
    element("td", kind), element("td", state, state === "up" ? "" : "problem"),
  ]);
}
