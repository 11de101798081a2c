// Asking for a token, and forgetting it.
import { setToken, token } from "./api.js";
import { byId, setText } from "./dom.js";

byId("forget").hidden = !token();
byId("forget").addEventListener("click", () => {
  setToken("");
  location.reload();
});

/** Hides the network until the user has given a token. @returns {Promise<void>} */
export async function askForToken() {
  const form = byId("login"), input = byId("token");
  setText(byId("login-problem"), token() ? "The server does not accept that token." : "");
  setToken("");
  document.querySelector("main").hidden = byId("forget").hidden = true;
  byId("figures").replaceChildren();
  form.hidden = false;
  input.focus();
  await new Promise((resolve) => form.addEventListener("submit", (event) => resolve(event.preventDefault()), { once: true }));
  setToken(input.value.trim());
  input.value = "";
  form.hidden = true;
  byId("forget").hidden = false;
}
