// A model's mistakes, its threshold, the history of runs, and the report.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { sample } from "./support/command.js";
import {
  button,
  choose,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  openSample,
  painted,
  press,
  run,
  saved,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());
const penguins = ["penguins.csv", readFileSync(sample("penguins.csv"))];

async function trainOn(t, target, file = penguins) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, file);
  await choose(page, "Column to predict", target);
  await run(page, "Train");
  return page;
}

const chart = (page, title) => page.locator("figure", { has: page.locator("figcaption", { hasText: title }) });

/** Selects a chart's mark by keyboard: the first, or the one that these keys then lead to. */
async function selectMark(page, title, ...keys) {
  await chart(page, title).locator("canvas").waitFor();
  await painted(page, 1);
  await chart(page, title).getByRole("application").focus();
  for (const key of ["ArrowRight", ...keys, "Enter"]) await page.keyboard.press(key);
}

async function downloadedRows(page, name) {
  const [head, ...lines] = (await download(page, `Download ${name} as CSV`)).toString().trim().split("\n");
  const names = head.split(",");
  return lines.map((line) => Object.fromEntries(line.split(",").map((cell, index) => [names[index], cell])));
}

test("Evaluate opens on a verdict, and a dot leads to its row and why", async (t) => {
  const page = await trainOn(t, "body_mass_g");
  await see(page, /is best, with a cross-validated RMSE of \d+.*typically misses by/);
  assert.equal(await page.locator("canvas").count(), 1);

  await press(page, "Mistakes");
  await see(page, "342 rows and 13 columns");
  const rows = await downloadedRows(page, "held-out predictions");
  const errors = rows.map(({ actual, predicted }) => Math.abs(actual - predicted));
  assert.deepEqual(
    errors,
    errors.toSorted((a, b) => b - a),
  );

  await press(page, "Explain row 1");
  await see(page, `Row ${rows[0].row} of the cleaned table`);
  const why = await page.getByText(/^The model predicts/).textContent();
  assert.ok(why.includes(`predicts ${Math.round(rows[0].predicted).toLocaleString("en")}.`), why);

  await selectMark(page, "Actual against predicted");
  await see(page, "1 row and 13 columns");
  await choose(page, "Compare the groups of", "island");
  await selectMark(page, "RMSE by island");
  await see(page, "Rows whose island is Biscoe");
  await see(page, "167 rows and 13 columns");
  await choose(page, "Plot over time by", "year");
  await chart(page, "Actual and predicted over year").waitFor();
});

test("costs choose a threshold, which is applied at once and named", async (t) => {
  const page = await trainOn(t, "sex");
  await press(page, "Threshold");
  await choose(page, "A closer look at", "sex-logistic");
  await see(page, "sex-logistic: Logistic");
  await see(page, "333 rows and");
  const rows = await downloadedRows(page, "likeliest rows");
  assert.ok(rows[0].p_female > 0.99 && rows.at(-1).p_female < 0.01);

  await field(page, "Cost of a false negative").fill("9");
  const costAt = (threshold) => {
    const cost = ({ actual, p_female }) =>
      actual === "female" ? 9 * (p_female < threshold) : Number(p_female >= threshold);
    return rows.filter(({ fold }) => fold !== "test").reduce((sum, row) => sum + cost(row), 0);
  };
  const least = Math.min(...Array.from({ length: 99 }, (_, index) => costAt((index + 1) / 100)));
  await see(page, new RegExp(`false negatives? cost ${least}\\.`));
  const threshold = (await page.getByRole("slider").inputValue()) / 100;
  assert.ok(threshold < 0.5);

  await selectMark(page, "Confusion matrix", "ArrowDown");
  await see(page, `Actually male, and female at a threshold of ${threshold}`);
  const isFalsePositive = (row) => row.fold !== "test" && row.actual === "male" && row.p_female >= threshold;
  await see(page, new RegExp(`^${rows.filter(isFalsePositive).length} rows and`));

  await press(page, "Use this threshold");
  await see(page, `The model uses a threshold of ${threshold}.`);
  await see(page, `The threshold is ${threshold} for sex-logistic, and 0.5 for the rest.`);
  assert.equal(JSON.parse(await download(page, "Download model sex-logistic")).target.threshold, threshold);

  await press(page, "Mistakes");
  await selectMark(page, "Confusion matrix", "ArrowRight");
  await see(page, "Actually female, predicted male");
  const missed = rows.filter(({ actual, p_female }) => actual === "female" && p_female < threshold);
  await see(page, new RegExp(`^${missed.length} rows? and 15 columns`));
  await choose(page, "Compare the groups of", "species");
  await chart(page, "Recall by species").waitFor();
  await press(page, "Scores");
  await see(page, /Of 100 rows predicted as sex = female, \d+ really are/);
  await press(page, "Curves");
  await painted(page, 5);
});

test("the history tells what changed and leads back, also after a reload", async (t) => {
  const page = await trainOn(t, "body_mass_g");
  const verdict = await page.locator(".verdict").textContent();
  await press(page, "Explanations");
  await field(page, "Weakest columns to drop").fill("6");
  await press(page, "Drop them and train again");
  await see(page, /Changed since run 1\. Columns left out: .* Worse by .* the noise between folds/);
  await press(page, "Undo");
  await see(page, verdict);
  assert.equal(await page.locator(".badge.stale").count(), 0);
  await press(page, "Redo");

  await saved(page);
  await page.reload();
  await press(page, "History");
  assert.ok(await button(page, "Go back to run 2").isDisabled());
  await press(page, "Go back to run 1");
  await see(page, verdict);
  await see(page, "Run 3");

  await step(page, "Train");
  await choose(page, "Column to predict", "species");
  await see(page, "species-forest");
  await run(page);
  await press(page, "Undo");
  await see(page, verdict);
  assert.equal(await page.getByText(/^Trained \d models? in/).count(), 0);
});

test("the report holds the picked models and the kept charts, which a project file keeps", async (t) => {
  const page = await trainOn(t, "species");
  await press(page, "Mistakes");
  await press(chart(page, "The classes most often confused"), "Add to report");
  await field(page, "species-boosting").uncheck();
  const project = await downloadFromMenu(page, "Download project");

  const other = await freshPage(t, browser);
  await other.goto(site.url);
  await drop(other, ["kept.tablab", project]);
  const report = (await download(other, "Download report")).toString().split('<pre class="recipe">')[0];
  for (const part of [
    "species-logistic: Coefficients",
    "species-forest in detail",
    "Tree 1 of",
    "Permutation importance",
    "Partial dependence on",
    "The classes most often confused",
    "By default: ",
  ]) {
    assert.ok(report.includes(part), part);
  }
  assert.doesNotMatch(report, /species-boosting in detail|`|<td><\/td>/);
});

for (const [title, tab, text] of [
  ["overfitting", "Model", "tuned-tree"],
  ["regression with inference", "Model", "species=Gentoo"],
  ["classification with costs", "Threshold", "Cost by threshold"],
  ["clustering", undefined, "Adjusted Rand index"],
]) {
  test(`the lesson on ${title} runs, and shows what it tells of`, async (t) => {
    const page = await freshPage(t, browser);
    await page.goto(site.url);
    await openSample(page, `Lesson: ${title}`);
    await step(page, "Train");
    await run(page, "Train");
    assert.equal(await page.getByRole("alert").count(), 0);
    if (tab) await press(page, tab);
    await see(page.locator(".panel:not(.lesson)"), text);
    await painted(page, 1);
  });
}
