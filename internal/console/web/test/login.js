import assert from "node:assert/strict";
import { after, test } from "node:test";
import { openConsole } from "./browser.js";

const { page, result, run, cells, close } = await openConsole();
after(close);

async function signIn(password) {
  await page.getByLabel("User").fill(process.env.GRAFT_USER);
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
}

test("a wrong password is refused", async () => {
  await signIn("not the password");
  await page.getByText("The user or the password is wrong").waitFor();
});

test("the right one runs queries as its user, and is not stored", async () => {
  await signIn(process.env.GRAFT_PASSWORD);
  await result.getByText("This database is empty").waitFor();
  await run("SHOW CURRENT USER YIELD user");
  assert.deepEqual(await cells(), [process.env.GRAFT_USER]);
  const stored = await page.evaluate(() => [document.cookie, { ...sessionStorage }, { ...localStorage }]);
  assert.deepEqual(stored, ["", {}, { "graft.history": '["SHOW CURRENT USER YIELD user"]' }]);
});
