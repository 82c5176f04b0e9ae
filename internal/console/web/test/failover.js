// The Go test kills the leader, which served the page, when this says that it is ready.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { openConsole } from "./browser.js";

const { page, result, run, cells, close } = await openConsole();
after(close);

test("the console outlives the leader that served it", async () => {
  const doomed = process.env.GRAFT_ID;
  await result.getByText("This database is empty").waitFor();
  await page.getByRole("button", { name: "Cluster" }).click();
  await page.getByRole("heading", { name: "Healthy" }).waitFor();
  console.log("ready for the kill");

  await page.locator(`.member.unreachable[aria-label=${doomed}]`).waitFor();
  await page.getByRole("heading", { name: "2 of 3 members ready" }).waitFor();
  const successor = await page.locator(".member.leader").first().getAttribute("aria-label");
  assert.notEqual(successor, doomed);
  await page.getByText(`${successor} took over`).first().waitFor();

  await page.getByRole("button", { name: "Query", exact: true }).click();
  await run("CREATE (s:Survivor {name: 'written after'}) RETURN s.name");
  assert.deepEqual(await cells(), ["written after"], await result.textContent());
});
