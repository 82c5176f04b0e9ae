import { ClusterView } from "./cluster";
import { Connection, problemOf } from "./connection";
import { button, el, fill, iconButton, switcher } from "./dom";
import { healthOf } from "./health";
import { askForLogin } from "./login";
import { Palette } from "./palette";
import type { Status } from "./protocol";
import { Theme } from "./theme";
import { Workbench } from "./workbench";

const pollMs = 500;

async function main(): Promise<never> {
  const connection = new Connection();
  const theme = new Theme();
  const workbench = new Workbench({ connection, theme, palette: new Palette() });
  const cluster = new ClusterView();
  const health = el("p", { class: "health" });
  const account = el("div");

  const showPage = (page: "Query" | "Cluster") => {
    workbench.element.hidden = page !== "Query";
    cluster.element.hidden = page !== "Cluster";
  };
  const brand = el("span", { class: "brand" }, el("img", { src: "icon.svg", alt: "" }), "Graft");
  const themeButton = iconButton("theme", "Switch between light and dark", () => theme.toggle());
  document.body.append(el("header", { class: "top" }, brand, switcher("Page", ["Query", "Cluster"], showPage), health, account, themeButton), workbench.element, cluster.element);
  showPage("Query");
  workbench.focus();

  for (;;) {
    let status: Status | undefined;
    let refusal: string | undefined;
    try {
      status = await connection.status();
      void workbench.follow(status);
    } catch (error) {
      const { reason, message } = problemOf(error);
      if (reason === "unauthenticated") {
        const user = await askForLogin(connection);
        fill(account, button({ class: "quiet" }, () => location.reload(), `Sign out ${user}`));
        workbench.focus();
        continue;
      }
      if (reason !== "unreachable") refusal = message;
    }
    const { level, headline } = healthOf(status);
    fill(health, el("span", { class: `dot ${level}` }), refusal ?? headline, status && el("span", { class: "through" }, `through ${status.served_by}`));
    cluster.show(status);
    // A hidden page gets no animation frames, so it stops asking.
    await new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), pollMs));
  }
}

void main();
