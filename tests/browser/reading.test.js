import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { download, drop, field, freshPage, launch, press, see } from "./support/page.js";
import { ROOT, serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

async function open(t, file) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, file);
  await page.getByText("How the file was read").click();
  return page;
}

const line = (page, text) => page.locator(".first-lines button", { hasText: text });
const marked = (page, role, text) => page.locator(`.first-lines button.${role}`, { hasText: text }).waitFor();
const csv = async (page) => (await download(page, "Download table as CSV")).toString();

test("the header row is chosen by a click or a key, and the choice can be undone", async (t) => {
  const page = await open(t, ["pets.csv", "<b>Pets</b>,vet\nname,kind\nRex,dog\nTom,cat\n"]);
  await marked(page, "header", "<b>Pets</b>,vet");
  assert.equal(await page.locator(".first-lines b").count(), 0);

  await line(page, "name,kind").click();
  await marked(page, "skipped", "Pets");
  await see(page, "2 rows and 2 columns");
  assert.equal(await csv(page), "name,kind\nRex,dog\nTom,cat\n");

  await press(page, "Undo");
  await marked(page, "header", "Pets");
  await line(page, "name,kind").press("Enter");
  await marked(page, "header", "name,kind");
  assert.equal(await field(page, "Lines to skip").inputValue(), "1");
  assert.match(await page.evaluate(() => document.activeElement.textContent), /name,kind/);
});

test("the lines are shown when no table can be read", async (t) => {
  const page = await open(t, ["rain.csv", "town,rain\nOslo,3\n"]);
  await field(page, "Lines to skip").fill("9");
  await see(page, "Nothing is left");
  await marked(page, "skipped", "Oslo,3");
  await line(page, "town,rain").click();
  await marked(page, "header", "town,rain");
});

test("a sheet shows its first rows", async (t) => {
  const page = await open(t, ["rain.xlsx", readFileSync(join(ROOT, "crates/table/tests/fixtures/rain.xlsx"))]);
  await marked(page, "skipped", "Rain report");
  await marked(page, "header", "town");
});

test("a code for missing is put right in one click", async (t) => {
  const page = await open(t, ["ages.csv", "age,n\n31,1\n-999,2\n45,3\n-999,4\n28,5\nNA,6\n"]);
  await press(page, "Read -999 as missing");
  await page.getByText("far from the other values").waitFor({ state: "detached" });
  assert.equal(await field(page, "Also missing").inputValue(), "-999");
  assert.equal(await field(page, "Marks for missing").inputValue(), "");
  assert.equal(await csv(page), "age,n\n31,1\n,2\n45,3\n,4\n28,5\n,6\n");
});
