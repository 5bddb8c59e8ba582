// What a release is packed as, and what earlier releases stored.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { SCRATCH, sample, scratch, trained } from "./support/command.js";
import {
  assertSameBytes,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  run,
  saved,
  see,
  step,
} from "./support/page.js";
import { ROOT, serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());
const release = join(ROOT, "target/trial-release");
const packed = (ending) =>
  join(
    release,
    readdirSync(release).find((name) => name.endsWith(ending)),
  );
const fixture = (name) => readFileSync(join(ROOT, "tests/fixtures/v1", name));

test("the unzipped site runs the walkthrough from a plain server, to the packed command's model", async (t) => {
  const folder = mkdtempSync(join(SCRATCH, "release-"));
  execFileSync(process.platform === "win32" ? "py" : "python3", ["-m", "zipfile", "--extract", packed(".zip"), folder]);
  execFileSync("tar", ["-xzf", packed(".tar.gz"), "--strip-components=1", "-C", folder]);
  execFileSync("./tablab", ["run", "samples/taxi.recipe.json", "--out", "out"], { cwd: folder, stdio: "pipe" });
  const page = await freshPage(t, browser, { serviceWorkers: "allow" });
  await page.goto((await serve({ folder, isolated: false })).url, { waitUntil: "commit" });
  await see(page, "Works offline");
  await run(page, "Run the taxi walkthrough");
  assertSameBytes(await download(page, "Download model tip-sgd"), readFileSync(join(folder, "out/tip-sgd.model.json")));
});

async function assertOpensWhole(page) {
  await see(page, "342 left by");
  assert.equal(await page.locator(".badge.stale").count(), 0);
  await step(page, "Predict");
  await drop(page, ["penguins.csv", readFileSync(sample("penguins.csv"))]);
  // The fixture is what version 1 wrote, whose notes said "blank" for "missing".
  const expected = fixture("project.scored.csv").toString().replaceAll("blank", "missing");
  assertSameBytes(await download(page, "Download scored CSV"), Buffer.from(expected));
}

test("a version 1 project file opens whole", async (t) => {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["project.tablab", fixture("project.tablab")]);
  await assertOpensWhole(page);
  assert.ok(trained(scratch("v1.tablab", fixture("project.tablab")))("species-tree").length > 0);
});

async function withStore(t, stored) {
  const page = await freshPage(t, browser);
  await page.goto(`${site.url}icon.svg`);
  await page.evaluate(async ({ projects, files, local = {} }) => {
    Object.assign(localStorage, local);
    const opening = indexedDB.open("tablab", 1);
    opening.onupgradeneeded = () => {
      const stores = [
        opening.result.createObjectStore("projects", { keyPath: "id" }),
        opening.result.createObjectStore("files"),
      ];
      for (const project of projects) stores[0].put(project);
      for (const [key, text] of files) stores[1].put(new Blob([text]), key);
    };
    await new Promise((resolve) => opening.addEventListener("success", resolve));
    opening.result.close();
  }, JSON.parse(stored));
  return page;
}

test("a version 1 browser store opens whole", async (t) => {
  const page = await withStore(t, fixture("store.json"));
  await page.goto(site.url);
  await page.locator(".projects a").click();
  await step(page, "Evaluate");
  await assertOpensWhole(page);
});

test("a store with work on a link resumes it", async (t) => {
  const stored = readFileSync(join(ROOT, "tests/fixtures/v1-linked/store.json"));
  const page = await withStore(t, stored);
  await page.goto(site.url + JSON.parse(stored).projects[0].link.address);
  await page.getByRole("heading", { name: "Explore", level: 1 }).waitFor();
  assert.equal(await field(page, "Which is heaviest?").inputValue(), "Gentoo");
  await see(page, /Last downloaded .*2026/);
});

test("a project file with a link is what that link resumes", async (t) => {
  const linked = (name) => readFileSync(join(ROOT, "tests/fixtures/v1-linked", name));
  const link = site.url + JSON.parse(linked("store.json")).projects[0].link.address;
  const page = await freshPage(t, browser);
  await page.goto(link);
  await see(page, "This recipe needs birds.csv");
  await drop(page, ["project.tablab", linked("project.tablab")]);
  await see(page, "2 rows and 2 columns");
  await saved(page);
  const tab = await page.context().newPage();
  await tab.goto(link);
  await step(tab, "Explore");
  assert.equal(await field(tab, "Which is heaviest?").inputValue(), "Gentoo");
});

test("a store and a project file with runs and a kept chart open whole", async (t) => {
  const kept = (name) => readFileSync(join(ROOT, "tests/fixtures/v1-results", name));
  const fromStore = await withStore(t, kept("store.json"));
  await fromStore.goto(site.url);
  await fromStore.locator(".projects a").click();
  const fromFile = await freshPage(t, browser);
  await fromFile.goto(site.url);
  await drop(fromFile, ["project.tablab", kept("project.tablab")]);
  for (const page of [fromStore, fromFile]) {
    await step(page, "Evaluate");
    await see(page, "Changed since run 1. Columns left out: idle.");
    const report = (await download(page, "Download report")).toString();
    assert.match(report, /line in detail.*Kept charts.*Cost by threshold/s);
    assert.doesNotMatch(report, /tree in detail/);
  }
});

test("a version 1 link opens whole", async (t) => {
  const page = await freshPage(t, browser);
  await page.goto(site.url + fixture("link.txt").toString().trim());
  await see(page, "This recipe needs penguins.csv");
  await drop(page, ["penguins.csv", readFileSync(sample("penguins.csv"))]);
  await run(page);
  assert.equal(await page.getByText("differs from").count(), 0);
  const shared = JSON.parse(JSON.parse(fixture("store.json")).projects[0].json).recipe;
  const { data, ...opened } = JSON.parse(await downloadFromMenu(page, "Save the recipe"));
  assert.deepEqual({ ...opened, data: { source: data.source } }, shared);
});
