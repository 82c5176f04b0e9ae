import { problemOf, type Connection } from "./connection";
import { el } from "./dom";

/** Shows a form until a member accepts what was entered, and returns the user's name. */
export function askForLogin(connection: Connection): Promise<string> {
  const user = el("input", { name: "user", autocomplete: "username", autocapitalize: "none", required: "" });
  const password = el("input", { name: "password", type: "password", autocomplete: "current-password", required: "" });
  const refusal = el("p", { class: "refusal", role: "alert" });
  const submit = el("button", { class: "primary" }, "Sign in");
  const form = el(
    "form",
    {},
    el("img", { src: "icon.svg", alt: "" }),
    el("h1", {}, "Sign in to Graft"),
    el("label", {}, "User", user),
    el("label", {}, "Password", password),
    refusal,
    submit,
  );
  const dialog = document.body.appendChild(el("dialog", { class: "card login", "aria-label": "Sign in" }, form));
  // Escape closes a dialog, but nothing behind this one works without a login.
  dialog.addEventListener("close", () => dialog.isConnected && dialog.showModal());
  dialog.showModal();

  return new Promise((resolve) => {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      submit.disabled = true;
      refusal.textContent = "";
      connection.signIn(user.value, password.value);
      try {
        await connection.status();
        dialog.remove();
        resolve(user.value);
      } catch (error) {
        const { reason, message } = problemOf(error);
        refusal.textContent = reason === "unauthenticated" ? "The user or the password is wrong." : message;
        submit.disabled = false;
        password.select();
      }
    });
  });
}
