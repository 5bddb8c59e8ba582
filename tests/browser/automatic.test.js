// The automatic ensemble, and columns that are read as words.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertAccessible } from "./support/accessibility.js";
import { sample, scratch, trained } from "./support/command.js";
import {
  assertSameBytes,
  button,
  choose,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  press,
  run,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

const FILLER = ["the", "phone", "came", "today", "and", "<b>it</b>", "works"];
const REVIEWS = `review,stars,mood\n${Array.from({ length: 400 }, (_, row) => {
  const words = [row, row >> 2, row >> 4, row >> 6].map((number) => FILLER[number % FILLER.length]);
  const [word, mood] = row % 3 ? ["Lovely", "happy"] : ["awful", "sad"];
  return `${words.toSpliced(row % 5, 0, word).join(" ")},${row % 4},${mood}\n`;
}).join("")}`;

async function compared(t, name, content, target) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, [name, content]);
  await choose(page, "Column to predict", target);
  await see(page, "3 models to train");
  await run(page, "Train");
  return page;
}

/** The model that the command trains from the page's own recipe. */
async function modelOfRecipe(page, data, name) {
  const recipe = scratch("automatic.recipe.json", await downloadFromMenu(page, "Save the recipe"));
  return trained(recipe, "--data", data)(name);
}

test("one button trains the automatic ensemble, which says what it kept and is the command's model", async (t) => {
  const page = await compared(t, "penguins.csv", readFileSync(sample("penguins.csv")), "sex");
  await see(page, /blends them.*takes a few seconds/);
  assert.match(await run(page, "Find the best model"), /^Trained 1 model/);
  assert.equal(await button(page, "Find the best model").count(), 0);
  await press(page, "Model");
  await choose(page, "A closer look at", "sex-auto");
  await see(page, "Members tried");
  await see(page, "Symmetric boosting, depth 6");
  await assertAccessible(page);
  const model = await download(page, "Download model sex-auto");
  assertSameBytes(model, await modelOfRecipe(page, sample("penguins.csv"), "sex-auto"));
});

test("stopping keeps the best so far, and the recipe then gives that model", async (t) => {
  const rows = Array.from({ length: 12_000 }, (_, row) => [row % 97, row % 89, row % 83, (row * row) % 101]);
  const table = `a,b,c,d,y\n${rows.map((row) => `${row},${Math.sin(row[0] / 9) * row[1] + row[2]}\n`).join("")}`;
  const page = await compared(t, "waves.csv", table, "y");
  await press(page, "Find the best model");
  await see(page, /Best so far for y, at effort \d: cross-validated RMSE \d/);
  await press(page, "Stop and keep the best");
  await see(page, /y-auto is kept at effort [12], which is now in the recipe/);
  assert.equal(await page.locator(".badge.stale").count(), 0);
  const model = await download(page, "Download model y-auto");
  assertSameBytes(model, await modelOfRecipe(page, scratch("waves.csv", table), "y-auto"));
});

test("a new recipe reads free text as words, lists the telling ones and marks them in a row", async (t) => {
  const page = await compared(t, "reviews.csv", REVIEWS, "mood");
  await press(page, "Explanations");
  await choose(page, "A closer look at", "mood-logistic");
  for (const [mood, word] of Object.entries({ happy: "lovely", sad: "awful" })) {
    const first = page
      .getByRole("list", { name: `Words for ${mood}` })
      .getByRole("listitem")
      .first();
    assert.match(await first.textContent(), new RegExp(`^${word} \\+`));
  }
  await field(page, "Row whose text is marked").fill("6");
  await field(page, "Row whose text is marked").press("Enter");
  await see(page, "Row 6 of review");
  assert.equal(await page.locator(".marked-text").textContent(), "Lovely <b>it</b> phone the the");
  assert.equal(await page.locator("mark.raises.strength-3").textContent(), "Lovely");
  await assertAccessible(page);
  const model = await download(page, "Download model mood-forest");
  assertSameBytes(model, await modelOfRecipe(page, scratch("reviews.csv", REVIEWS), "mood-forest"));

  await step(page, "Train");
  await press(page, "Edit: model 1");
  await page.getByText("Preprocessing", { exact: true }).click();
  await page.getByRole("group", { name: "Columns to read as words" }).getByLabel("review").uncheck();
  await see(page, "Logistic regression for mood, with default parameters");
});
