// What a first visit fetches, and the code that is fetched on first use.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { recipeOf, sample, scratch, trained } from "./support/command.js";
import {
  assertSameBytes,
  choose,
  download,
  drop,
  freshPage,
  launch,
  painted,
  press,
  run,
  see,
  step,
} from "./support/page.js";
import { DIST, serve } from "./support/server.js";

const browser = await launch();
after(() => browser.close());

const isDeferred = (name) => /deferred\.wasm$|readers/.test(name);
const NETWORK = recipeOf({
  data: { source: "samples/penguins.csv" },
  experiments: [{ name: "network", target: "species", learner: "mlp" }],
});
const networkModel = trained(scratch("mlp.json", NETWORK), "--data", sample("penguins.csv"))("network");

test("the walkthrough and its lesson fetch under 2.8 MB of gzipped code", async (t) => {
  const site = await serve();
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await run(page, "Run the taxi walkthrough");
  await download(page, "Download model tip-forest");
  await press(page, "Mistakes");
  await see(page, "off the diagonal");
  await press(page, "Explanations");
  await see(page, "shuffled 5 times");
  await step(page, "Explore");
  await painted(page, 4);
  await step(page, "Predict");
  await press(page, "Score the 2020 trips");
  await see(page, "20,000 rows read");

  const code = [...new Set(site.asked)].filter((name) => /\.(html|js|css|wasm)$/.test(name));
  assert.deepEqual(code.filter(isDeferred), []);
  const bytes = code.reduce((sum, name) => sum + gzipSync(readFileSync(join(DIST, name))).length, 0);
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes > 500_000 && bytes < 2_800_000, `${bytes} bytes`);
});

test("a quick comparison on a CSV file fetches nothing more", async (t) => {
  const site = await serve();
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["penguins.csv", readFileSync(sample("penguins.csv"))]);
  await choose(page, "Column to predict", "species");
  await see(page, "3 models to train");
  await run(page, "Train");
  assert.deepEqual(site.asked.filter(isDeferred), []);
});

for (const isolated of [true, false]) {
  for (const [what, answer] of [
    ["an error", 503],
    ["a sign-in page", "<h1>Sign in</h1>"],
  ]) {
    test(`${isolated ? "on threads" : "on one thread"}, ${what} in place of deferred code can be retried`, async (t) => {
      let isDown = true;
      const files = (name) => (name === "mlp.json" ? NETWORK : isDown && isDeferred(name) ? answer : undefined);
      const page = await freshPage(t, browser);
      await page.goto(`${(await serve({ isolated, files })).url}?recipe=mlp.json`);
      await see(page, "344 rows");
      await press(page, "Run all");
      await see(page, "The engine could not be downloaded.");
      isDown = false;
      assert.match(await run(page, "Try again"), /^Trained 1 model/);
      assertSameBytes(await download(page, "Download model network"), networkModel);
    });
  }
}

test("deferred code works offline, though it was never used online", async (t) => {
  const site = await serve({ files: (name) => (name === "mlp.json" ? NETWORK : undefined) });
  const page = await freshPage(t, browser, { serviceWorkers: "allow" });
  await page.goto(`${site.url}?recipe=mlp.json`);
  await see(page, "344 rows");
  await see(page, "Works offline");
  await site.stop();
  await run(page);
  assertSameBytes(await download(page, "Download model network"), networkModel);
});
