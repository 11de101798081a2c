// The paged list of PCEP sessions.
import { byId, element, onPager, setChildren, setPager, setText, wrap } from "./dom.js";

/** @typedef {{address: string, state: string, upSince?: string, overloaded: boolean, stateful: boolean,
 *   tls: boolean, md5: boolean, paths: number, noPaths: number, reports: number}} Session */

export class SessionList {
  page = 0;

  /** @param {() => void} reload */
  constructor(reload) {
    onPager("sessions", (step) => {
      this.page = Math.max(0, this.page + step);
      reload();
    });
  }

  /** @param {{sessions: Session[], sessionPage: number, sessionPages: number}} summary */
  show({ sessions, sessionPage, sessionPages }) {
    this.page = Math.min(this.page, sessionPages - 1);
    setPager("sessions", sessionPage, sessionPage + 1 < sessionPages);
    setText(byId("sessions-note"), sessions.length ? "" : "No router is connected.");
    setChildren(byId("sessions"), sessions.map((s) => wrap("tr", [
      s.address,
      [s.state, s.stateful && "stateful", s.overloaded && "overloaded"].filter(Boolean).join(", "),
      s.upSince ? new Date(s.upSince).toLocaleString([], { dateStyle: "short", timeStyle: "short" }) : "",
      [s.tls && "TLS", s.md5 && "TCP-MD5"].filter(Boolean).join(", ") || "none",
      ...[s.paths, s.noPaths, s.reports].map((count) => count.toLocaleString()),
    ].map((text) => element("td", text)))));
  }
}
