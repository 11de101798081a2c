// Joins the parts of the page, and keeps them up to date, with one request at a time.
import { get, Refusal } from "./api.js";
import { GridView } from "./grid.js";
import { showConnection, showFigures } from "./header.js";
import { LightpathList } from "./lightpaths.js";
import { askForToken } from "./login.js";
import { MapView } from "./map.js";
import { Network } from "./network.js";
import { SessionList } from "./sessions.js";
import { TrialForm } from "./trial.js";

const pollMillis = 1000;

/** @type {Network | undefined} */
let network;
/** @type {import("./network.js").Leg[]} */
let highlighted = [];
/** The server's version of what is shown. */
let version = "";
/** Whether the user has asked for something that is yet to be fetched. */
let wanted = false;
let wake = () => {};

const list = new LightpathList((legs) => {
  if (legs.length) trial.clear();
  highlight(legs);
}, reload);
const trial = new TrialForm((legs) => {
  list.pick();
  highlight(legs);
});
const sessions = new SessionList(reload);
const views = [MapView, GridView].map((View) => new View((kind, name) => list.find(kind, name)));

/** @param {import("./network.js").Leg[]} legs */
function highlight(legs) {
  highlighted = legs;
  if (network) for (const view of views) view.show(network, network.marks(legs));
}

function reload() {
  wanted = true;
  wake();
}

async function update() {
  if (wanted) version = "";
  wanted = false;
  const summary = await get("summary", { sessions: String(sessions.page) });
  if (summary.network !== network?.id) {
    const data = await get("network");
    network = new Network(data);
    const { flexible, nodes } = network, { modes = [] } = data;
    const has = { flexible, modes: modes.length, thresholds: modes.some((mode) => mode.threshold), regenerators: nodes.some((node) => node.regenerators) };
    for (const [name, present] of Object.entries(has)) document.querySelector("main").classList.toggle(name, Boolean(present));
    version = "";
    trial.offer(data);
    if (!list.picked) highlighted = [];
  }
  if (summary.version !== version) {
    const spectrum = await get("spectrum");
    if (spectrum.network !== network.id) return; // the topology changed between the two requests
    network.light(spectrum);
    highlight(highlighted);
  }
  showFigures(network, summary);
  sessions.show(summary);
  document.querySelector("main").hidden = false;
  if (summary.version !== version) await list.load();
  version = summary.version;
  showConnection(summary.ready ? "" : "The store is unavailable");
}

document.addEventListener("visibilitychange", () => wake());
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape" || target.matches("input, select")) return;
  trial.clear();
  list.pick();
});

for (;;) {
  try {
    if (!document.hidden || !network) await update();
  } catch (error) {
    if (error.status === 401) {
      showConnection("Not connected");
      await askForToken();
      continue;
    }
    showConnection(`Not live: ${error instanceof Refusal ? error.message : "no answer from the server"}. Retrying…`);
  }
  await new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, wanted ? 0 : pollMillis);
  });
}
