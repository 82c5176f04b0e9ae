import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { chromium } from "playwright-core";

const patienceMs = 90_000;
const origin = `http://${process.env.GRAFT_ADDR}`;

/** Opens the console. Closing it fails if the page threw, broke its policy, or asked anyone but a member. */
export async function openConsole() {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(patienceMs);

  const faults = [];
  const asked = new Set();
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a dialog said ${dialog.message()}`));
  page.on("request", (request) => asked.add(new URL(request.url()).origin));
  await page.exposeFunction("reportViolation", (text) => faults.push(text));
  await page.addInitScript(() => {
    addEventListener("securitypolicyviolation", (event) => window.reportViolation(`${event.violatedDirective} blocked ${event.blockedURI}`));
  });
  const response = await page.goto(origin);
  assert.match(response.headers()["content-security-policy"], /default-src 'none'/);

  const result = page.getByRole("region", { name: "Result" });
  const editor = page.getByRole("textbox", { name: "Query" });
  const idle = () => page.locator(".results[aria-busy=false]").waitFor({ state: "attached" });

  return {
    page,
    result,
    editor,
    idle,

    /** Types a query, runs it by keyboard, and waits for what comes of it. */
    async run(query) {
      await idle();
      await editor.press("ControlOrMeta+a");
      await page.keyboard.insertText(query);
      await editor.press("ControlOrMeta+Enter");
      await idle();
    },

    cells: () => result.locator("tbody td").allTextContents(),

    async download(format) {
      const [file] = await Promise.all([page.waitForEvent("download"), result.getByRole("button", { name: `Download ${format}` }).click()]);
      return readFile(await file.path(), "utf8");
    },

    async close() {
      const members = await page.locator(".member code").allTextContents();
      await browser.close();
      assert.deepEqual(faults, []);
      assert.deepEqual([...asked].filter((other) => !members.some((address) => other === `http://${address}`)), []);
    },
  };
}
