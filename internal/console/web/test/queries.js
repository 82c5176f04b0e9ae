// One visit to a database that starts empty. Each test builds on those before it.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { openConsole } from "./browser.js";

const { page, result, editor, idle, run, cells, download, close } = await openConsole();
after(close);

const details = page.getByRole("complementary", { name: "Details" });
const labels = page.getByRole("region", { name: "Labels" });
const canvas = page.getByRole("application");

function intercept(queryPart, handle) {
  return page.route("**/v1/query", (route) => (route.request().postData()?.includes(queryPart) ? handle(route) : route.continue()));
}

test("an empty database shows how to start", async () => {
  await result.getByRole("button", { name: "Put the query in the editor" }).click();
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await result.getByText(/3 nodes created.*3 edges created/).waitFor();
  await details.getByText("3 nodes, 3 edges").waitFor();
  await labels.getByRole("button", { name: /^Person\s*2$/ }).waitFor();
});

test("every query under Explore has an answer", async () => {
  const tours = await page.getByRole("region", { name: "Explore" }).getByRole("button").all();
  assert.ok(tours.length);
  for (const tour of tours) {
    await tour.click();
    await idle();
    assert.match(await result.textContent(), /Table[1-9]\d* rows? /, await tour.textContent());
  }
});

test("a double click expands a node, and a hub in steps", async () => {
  await run("CREATE (hub:Hub {name: 'Central'}) FOREACH (i IN range(1, 30) | CREATE (hub)-[:SPOKE]->(:Rim {i: i})) RETURN hub");
  await details.getByText("1 node, 0 edges").waitFor();
  await canvas.dblclick(); // A lone node is in the middle.
  await result.getByText("Drawing 25 of the 30 edges of Central").waitFor();
  await canvas.press("Enter");
  await result.getByText("Every edge of Central is drawn").waitFor();
  await canvas.press("Escape");
  await details.getByText("31 nodes, 30 edges").waitFor();
});

test("a graph that arrives behind the cluster page is fitted when it is shown", async () => {
  await intercept("AS behind", async (route) => {
    await page.getByRole("button", { name: "Cluster" }).click();
    await route.continue();
  });
  await run("MATCH (hub:Hub) RETURN hub AS behind");
  await page.getByRole("button", { name: "Query", exact: true }).click();
  await canvas.click();
  await details.getByRole("heading", { name: "Central" }).waitFor();
});

test("markup in data stays text", async () => {
  const script = "<script>alert(1)</script>";
  const label = "<img src=x onerror=alert(2)>`) \\u0060 //";
  await run(`CREATE (:\`${label.replaceAll("`", "``")}\` {name: '${script}'})`);
  await labels.getByRole("button", { name: label }).click();
  await idle();
  await canvas.press("ArrowRight");
  assert.deepEqual(await details.locator("dd, .chip").allTextContents(), [label, script]);
  await result.getByRole("button", { name: "Table" }).click();
  assert.ok((await cells())[0].includes(script));
  assert.equal(await page.locator("body script, img[src=x]").count(), 0);
});

test("an error is marked in place", async () => {
  await run("WITH 1 AS one\nRETURN '😀😀😀', missing, one");
  assert.match(await result.getByRole("alert").textContent(), /missing.*line 2, column 15/s);
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "missing");
});

test("the history brings a query back", async () => {
  await run("RETURN 'older'");
  await run("RETURN 'newer'");
  await editor.press("ControlOrMeta+ArrowUp");
  assert.equal(await editor.textContent(), "RETURN 'older'");
});

test("downloads keep every digit, and hold no formula", async () => {
  await run(`RETURN 9007199254740993 AS big, -1.5 AS \`-x\`, '=1+1' AS formula, 'é, "b"' AS text, null AS none, [1, {a: date('2020-02-29')}] AS list`);
  assert.deepEqual(await cells(), ["9007199254740993", "-1.5", "=1+1", 'é, "b"', "null", "[1, {a: 2020-02-29}]"]);
  assert.equal(await download("CSV"), `\ufeff"big","'-x","formula","text","none","list"\r\n9007199254740993,-1.5,"'=1+1","é, ""b""",,"[1, {a: 2020-02-29}]"\r\n`);
  assert.equal(await download("JSON"), `[\n{"big":9007199254740993,"-x":-1.5,"formula":"=1+1","text":"é, \\"b\\"","none":null,"list":[1,{"a":"2020-02-29"}]}\n]\n`);
});

test("a huge result is cut, and says so", async () => {
  await run("UNWIND range(1, 1500) AS i CREATE (n:Many) RETURN n"); // too many to draw, so the table comes first
  await result.getByText("The result was cut after 1,000 rows").waitFor();
  assert.equal((await cells()).length, 1000);
});

test("a profile shows each operator's rows", async () => {
  await run("PROFILE MATCH (r:Rim) RETURN r.i");
  assert.equal(await result.locator("tr", { hasText: "ScanLabel" }).locator(".figure").last().textContent(), "30");
});

test("a write whose answer is lost is not sent again", async () => {
  await intercept("CREATE (:Once)", async (route) => {
    await route.fetch();
    await route.abort();
  });
  await run("CREATE (:Once)");
  await result.getByText("The outcome is unknown").waitFor();
  await run("MATCH (n:Once) RETURN count(n)");
  assert.deepEqual(await cells(), ["1"]);
});
