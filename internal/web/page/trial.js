// The form that tries a request.
import { post } from "./api.js";
import { byId, element, setChildren } from "./dom.js";
import { describeLeg, legsOf } from "./paths.js";

const maxSuggestions = 50;

export class TrialForm {
  /** Counts requests, so that a late answer to an earlier one is dropped. */ asked = 0;
  /** @type {string[]} */ names = [];

  /** @param {(legs: import("./network.js").Leg[]) => void} highlight */
  constructor(highlight) {
    this.highlight = highlight;
    const form = byId("try");
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.ask();
    });
    for (const type of ["input", "focusin"]) form.addEventListener(type, ({ target }) => target.list && this.suggest(target.value));
  }

  /** @param {{nodes: {name: string}[], algorithms: string[], sliceGHz?: number, modes?: {transceiver: string, name: string}[]}} network */
  offer({ nodes, algorithms, sliceGHz, modes = [] }) {
    this.names = nodes.map(({ name }) => name);
    setChildren(byId("algorithm"), [new Option("default", ""), ...algorithms.map((name) => new Option(name, name))]);
    const choices = modes.map(({ transceiver, name }) => new Option(`${transceiver} ${name}`, JSON.stringify({ transceiver, transceiverMode: name })));
    setChildren(byId("mode"), [new Option("any", ""), ...choices]);
    for (const [id, offered] of Object.entries({ ghz: sliceGHz, gbps: modes.length, mode: modes.length })) {
      byId(id).closest("label").hidden = !offered;
      if (!offered) byId(id).value = "";
    }
    this.clear();
  }

  /** @param {string} typed */
  suggest(typed) {
    const matches = this.names.filter((name) => name.toLowerCase().includes(typed.toLowerCase()));
    setChildren(byId("nodes"), matches.slice(0, maxSuggestions).map((name) => new Option("", name)));
  }

  clear() {
    this.asked++;
    setChildren(byId("answer"), []);
  }

  async ask() {
    const asked = ++this.asked;
    let legs = [], lines;
    setChildren(byId("answer"), [element("p", "Searching…")]);
    try {
      const { path, backup, blocked } = await post("try", request());
      legs = legsOf(path, backup);
      lines = !blocked ? legs.map(describeLeg) : [
        element("p", `Blocked: ${blocked.reason.replace("REASON_", "").replaceAll("_", " ").toLowerCase()}`, "problem"),
        element("p", blocked.detail),
        ...(blocked.nearestMiss ? [describeLeg({ role: "Nearest miss", path: blocked.nearestMiss })] : []),
      ];
    } catch (error) {
      lines = [element("p", `Not answered: ${error.message}`, "problem")];
    }
    if (asked !== this.asked) return;
    setChildren(byId("answer"), lines);
    this.highlight(legs);
  }
}

/** @returns {object} the form as a ComputeRequest of the gRPC API */
function request() {
  const value = (id) => byId(id).value;
  const demand = Object.fromEntries(["source", "destination", "algorithm", "metric", "bidirectional"].map((id) => [id, value(id)]));
  for (const id of ["ghz", "gbps"]) if (value(id)) demand[id] = Number(value(id));
  if (value("mode")) Object.assign(demand, JSON.parse(value("mode")));
  if (value("exclude")) demand.exclude = [{ resource: { node: value("exclude") } }];
  return { demand, explain: true, protection: value("protection") ? { diverse: [value("protection")] } : undefined };
}
