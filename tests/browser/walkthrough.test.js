import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { sample, scratch, tablab, trained } from "./support/command.js";
import { assertSameBytes, download, field, freshPage, launch, painted, press, run, see, step } from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
after(() => browser.close());
const names = JSON.parse(readFileSync(sample("taxi.recipe.json"))).experiments.map(({ name }) => name);
const commandModel = trained(sample("taxi.recipe.json"));

async function walkThrough(t, isolated) {
  const site = await serve({ isolated });
  const page = await freshPage(t, browser);
  await page.goto(`${site.url}?threads=2`);
  const sentence = await run(page, "Run the taxi walkthrough");
  await see(page, "113,894 left by 8 steps");
  assert.equal(await page.locator(".leaderboard").count(), 2);
  await painted(page, 2);
  for (const name of names) assertSameBytes(await download(page, `Download model ${name}`), commandModel(name), name);
  await step(page, "Explore");
  await painted(page, 4);
  return { page, sentence };
}

test("on threads, the walkthrough gives the command's models, and the command's scores", async (t) => {
  const { page, sentence } = await walkThrough(t, true);
  assert.match(sentence, /^Trained 9 models in .* on 2 threads/);
  await step(page, "Predict");
  await press(page, "Models to use: all");
  await press(page, "Score the 2020 trips");
  await see(page, "20,000 rows read");
  const order = await page.locator(".checklist .check span").allTextContents();
  const models = order.map((name) => scratch(`${name}.model.json`, commandModel(name)));
  const expected = tablab("score", ...models, sample("taxi-2020.tsv.gz"));
  assertSameBytes(await download(page, "Download scored CSV"), Buffer.from(expected));
  await field(page, "fare_amount").fill("nonsense");
  await page.locator("output").getByText("fare_amount").waitFor();
});

test("without the isolation headers it gives the same models on one thread", async (t) => {
  const { page, sentence } = await walkThrough(t, false);
  assert.match(sentence, /on 1 thread\./);
  await see(page, "1 thread: more are not allowed here");
});

test("the walkthrough can be read step by step, and its story's figures are the page's", async (t) => {
  const page = await freshPage(t, browser);
  await page.goto((await serve()).url);
  await run(page, "Run the taxi walkthrough");
  const lesson = page.getByRole("region", { name: "Lesson" });
  assert.equal(await lesson.count(), 0);
  await press(page, "Read it step by step");
  const figures = {
    Data: [["120,000", "120,000 rows"]],
    Prepare: [
      ["113,894", "113,894 rows"],
      ["3,787", "3,787"],
    ],
    Explore: [],
    Train: [],
    Evaluate: [
      ["AUC of 0.966", "AUC of 0.966"],
      ["$1.28, against $2.56", /RMSE of 1\.2[78]\d+ \(guessing: 2\.56/],
    ],
    Predict: [],
  };
  for (const [name, pairs] of Object.entries(figures)) {
    if (name !== "Data") await page.getByRole("link", { name: `Next: ${name}` }).click();
    await page.getByRole("heading", { name, level: 1 }).waitFor();
    for (const [told, shown] of pairs) {
      await see(lesson, told);
      await see(page.locator(".panel:not(.lesson)"), shown);
    }
  }
});
