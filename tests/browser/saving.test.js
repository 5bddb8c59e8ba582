import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { QUICK_AND_SLOW, sample, scratch, trained } from "./support/command.js";
import {
  assertSameBytes,
  button,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  openSample,
  press,
  run,
  saved,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve({ files: (name) => (name === "slow.json" ? QUICK_AND_SLOW : undefined) });
after(() => browser.close());

async function withPenguins(t) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await openSample(page, "Penguins");
  await saved(page);
  return page;
}

test("a reload in mid-run keeps the place, the last edit and the finished models", async (t) => {
  const page = await freshPage(t, browser);
  await page.goto(`${site.url}?recipe=slow.json`);
  await press(page, "Run all");
  await button(page, "Download model quick").waitFor();
  await saved(page);
  await field(page, "Your own words").fill("Typed just before the reload");
  await page.reload();
  await button(page, "Download model quick").waitFor();
  assert.equal(await field(page, "Your own words").inputValue(), "Typed just before the reload");
  await see(page, "53,940 rows read");
});

test("two tabs keep both their edits", async (t) => {
  const first = await withPenguins(t);
  const second = await first.context().newPage();
  await second.goto(first.url());
  await see(second, "344 rows");
  await field(first, "Project name").fill("First");
  await saved(first);
  await field(second, "Project name").fill("Second");
  await see(second, "Another tab changed this project");
  await saved(second);
  await first.goto(site.url);
  await see(first, "Your projects");
  assert.deepEqual((await first.locator(".projects a").allTextContents()).sort(), ["First", "Second (copy)"]);
});

test("projects are reopened, renamed, deleted and forgotten", async (t) => {
  const page = await withPenguins(t);
  await page.getByRole("link", { name: "Tablab" }).click();
  await press(page, "Rename Palmer penguins");
  await field(page, "Name").fill("Birds");
  await press(page, "Rename");
  await page.getByRole("link", { name: "Birds" }).click();
  await see(page, "344 rows");
  for (const name of ["a", "b"]) {
    await drop(page, [`${name}.csv`, "x\n1\n"]);
    await see(page, `${name}.csv`);
    await saved(page);
  }
  await page.goto(site.url);
  await press(page, "Delete a");
  await press(page, "Delete");
  await button(page, "Delete a").waitFor({ state: "detached" });
  assert.deepEqual(await page.locator(".projects a").allTextContents(), ["b", "Birds"]);
  await press(page, "Forget everything");
  await press(page, "Delete");
  await page.locator(".projects").waitFor({ state: "detached" });
  const { origins } = await page.context().storageState({ indexedDB: true });
  assert.deepEqual(
    origins
      .flatMap(({ indexedDB }) => indexedDB)
      .flatMap(({ stores }) => stores)
      .flatMap(({ records }) => records),
    [],
  );
});

test("full storage is reported, with a download that holds the work", async (t) => {
  const page = await freshPage(t, browser);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Storage.overrideQuotaForOrigin", { origin: new URL(site.url).origin, quotaSize: 1000 });
  await page.goto(site.url);
  await openSample(page, "Diamonds");
  await see(page, "This browser's storage is full.");
  const project = await download(page.getByRole("alert"), "Download project");
  assert.ok(project.includes(readFileSync(sample("diamonds.csv.gz"))));
});

test("a project file opens in another browser, and on the command line with the same report", async (t) => {
  const page = await withPenguins(t);
  await run(page);
  const model = await download(page, "Download model species-boosting");
  await press(page, "Add to report");
  await field(page, "species-forest").uncheck();
  const project = await downloadFromMenu(page, "Download project");

  const other = await freshPage(t, browser);
  await other.goto(site.url);
  await drop(other, ["handed-in.tablab", project]);
  assertSameBytes(await download(other, "Download model species-boosting"), model);
  await step(other, "Data");
  await see(other, "344 rows");

  const report = scratch("report.html", "");
  assertSameBytes(trained(scratch("p.tablab", project), "--report", report)("species-boosting"), model);
  // Only the page knows the file's fingerprint.
  const comparable = (html) => html.toString().replace(/,\s*&quot;fingerprint&quot;: &quot;\w+&quot;/, "");
  const fromPage = await downloadFromMenu(page, "Download report");
  assert.equal(comparable(readFileSync(report)), comparable(fromPage));
  assert.ok(fromPage.toString().split("<svg").length > 5);
});
