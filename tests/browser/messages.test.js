// Values that JavaScript would change on their way between the page and the engine.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { scratch, tablab, trained } from "./support/command.js";
import {
  assertSameBytes,
  choose,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  painted,
  run,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

const rows = Array.from({ length: 120 }, (_, row) => {
  const size = (row * 37) % 101;
  return [size, row % 5 ? row % 7 : "", ["a", "b", "c"][row % 3], size > 50 ? 10 : 9].join();
});
const data = `__proto__,10,2,y\n${rows.join("\n")}\n`;
// As text, since JSON.stringify can write neither these numbers nor these keys in this order.
const recipe = `{
  "format": "tablab-recipe", "version": 1,
  "data": { "source": "odd.csv", "types": { "10": "number", "2": "category", "__proto__": "number" } },
  "split": { "seed": 18446744073709551557 },
  "experiments": [{
    "name": "odd", "target": "y", "task": "classification", "learner": "logistic",
    "params": { "l1_ratio": [0.0, 1.0] }, "class_weight": { "10": 2.0, "9": 1.0 }
  }]
}`;

test("a parameter of 1.0, a 64-bit seed and keys such as `10` and `__proto__` give the command's model", async (t) => {
  scratch("odd.csv", data);
  const expected = trained(scratch("odd.recipe.json", recipe))("odd");
  assert.match(expected.toString(), /"l1_ratio":\s*[01]\.0/);
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["odd.csv", data], ["odd.recipe.json", recipe]);
  await page.getByRole("cell", { name: "missing" }).first().waitFor();
  await run(page);
  assertSameBytes(await download(page, "Download model odd"), expected);

  await step(page, "Predict");
  for (const [size, prediction] of [
    ["100", "10"],
    ["0", "9"],
  ]) {
    await field(page, "__proto__").fill(size);
    await page.locator("output strong").getByText(prediction, { exact: true }).waitFor();
  }

  // A project file goes through the engine twice: once to be packed, and once to be unpacked.
  const project = await downloadFromMenu(page, "Download project");
  await drop(page, ["odd.tablab", project]);
  await page.getByRole("heading", { name: "Evaluate", level: 1 }).waitFor();
  await run(page);
  assertSameBytes(await download(page, "Download model odd"), expected);
});

test("statistics that overflow or are undefined leave the grid and the charts working", async (t) => {
  const lines = Array.from({ length: 30 }, (_, row) => `${row},${row % 2 ? "1.7e308" : "1.6e308"},5,`);
  const csv = `n,huge,constant,empty\n${lines.join("\n")}\n`;
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["huge.csv", csv]);
  await see(page, "30 rows and 4 columns");
  const expected = tablab("sql", scratch("huge.csv", csv), "SELECT * FROM data");
  assert.equal((await download(page, "Download table as CSV")).toString(), expected);
  await step(page, "Explore");
  await choose(page, "Chart", "Correlation matrix");
  await painted(page, 1);
  await page.getByText("Show as a table").click();
  assert.doesNotMatch(await page.locator("figure table").textContent(), /NaN|inf/);
  assert.doesNotMatch((await downloadFromMenu(page, "Download report")).toString(), /\bNaN\b|\binf\b/);
});
