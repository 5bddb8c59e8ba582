import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { recipeOf, SCRATCH, sample, trained } from "./support/command.js";
import { assertSameBytes, TIMEOUT_MS } from "./support/page.js";
import { serve } from "./support/server.js";

const downloads = mkdtempSync(join(SCRATCH, "firefox-"));
const firefox = await puppeteer.launch({
  browser: "firefox",
  executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
  extraPrefsFirefox: { "browser.download.dir": downloads, "browser.download.folderList": 2 },
  timeout: TIMEOUT_MS,
});
after(() => firefox.close());

async function open(t, site, query = "") {
  const page = await firefox.newPage();
  t.after(() => page.close());
  page.setDefaultTimeout(TIMEOUT_MS);
  await page.goto(`${site.url}?threads=2${query}`);
  return page;
}

/** Fails with what the page shows instead. */
async function see(page, text) {
  const shown = () => page.$eval("body", (body) => body.textContent);
  const fail = async () => assert.fail(`No “${text}” in: ${await shown()}`);
  await page.waitForFunction((text) => document.body.textContent.includes(text), { polling: 100 }, text).catch(fail);
}

test("in Firefox the walkthrough gives the command's models on threads", async (t) => {
  const page = await open(t, await serve());
  await page.locator(".feature button").click();
  await see(page, "Trained 9 models");
  assert.match(await page.$eval(".recap", (recap) => recap.textContent), /on 2 threads/);
  await page.$eval("[aria-label='Download model tipped-boosting']", (button) => button.click());
  const file = join(downloads, "tipped-boosting.model.json");
  const isWhole = () => existsSync(file) && statSync(file).size > 0 && readdirSync(downloads).length === 1;
  for (let waited = 0; !isWhole() && waited < TIMEOUT_MS; waited += 100) await setTimeout(100);
  assertSameBytes(readFileSync(file), trained(sample("taxi.recipe.json"))("tipped-boosting"));
});

test("in Firefox a service worker that arrives after the pool has started takes over", async (t) => {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const site = await serve({ files: (name) => (name === "sw.js" ? released : undefined) });
  const page = await open(t, site);
  await see(page, "2 threads");
  release();
  await see(page, "Works offline");
  await site.stop();
  await page.locator("button.card").click();
  await see(page, "344 rows and 8 columns");
});

for (const isolated of [true, false]) {
  test(`in Firefox the deferred code is fetched ${isolated ? "on threads" : "on one thread"}`, async (t) => {
    const experiments = [{ name: "machine", target: "species", learner: "svm" }];
    const served = { "svm.json": recipeOf({ data: { source: "samples/penguins.csv" }, experiments }), "sw.js": 404 };
    const site = await serve({ isolated, files: (name) => served[name] });
    const page = await open(t, site, "&recipe=svm.json");
    await see(page, "344 rows");
    await page.locator("button::-p-text(Run all)").click();
    await see(page, "Trained 1 model");
    assert.ok(site.asked.some((name) => name.endsWith(`${isolated ? "threads" : "plain"}/deferred.wasm`)));
  });
}
