// Preparing, exploring and downloading by the forms alone, with no SQL typed.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import axe from "axe-core";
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
  painted,
  press,
  run,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());
const penguins = ["penguins.csv", readFileSync(sample("penguins.csv"))];

/** 120 days of members. Three are a Dr, and every tenth has no age. */
function members() {
  const row = (id) => {
    const title = id < 3 ? "Dr" : ["Mr", "Ms"][id % 2];
    const joined = new Date(Date.UTC(2020, 0, 1 + id)).toISOString().slice(0, 10);
    const age = id % 10 ? 20 + ((id * 7) % 50) : "";
    return `${id},"Lee, ${title}. No ${id}",${age},${joined},${10 + ((id * 13) % 40)},${Number(id % 4 === 1)}`;
  };
  const rows = Array.from({ length: 120 }, (_, id) => row(id));
  return ["members.csv", `id,name,age,joined,fee,left\n${rows.join("\n")}\n`];
}

async function open(t, file) {
  const page = await freshPage(t, browser, { viewport: { width: 1366, height: 768 } });
  await page.goto(site.url);
  await drop(page, file);
  await see(page, /rows and \d+ columns/);
  return page;
}

async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run());
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${id} at ${nodes[0].html.slice(0, 200)}`),
    [],
  );
}

const recipeOf = async (page) => JSON.parse(await downloadFromMenu(page, "Save the recipe"));
const lines = async (page, name) => (await download(page, name)).toString().trim().split("\n");

test("a table is cleaned by forms, which open again, and a learned fill reaches the models", async (t) => {
  const page = await open(t, members());
  await step(page, "Prepare");
  await press(page, "Fill missing values");
  await press(page, "Fill");
  await see(page, "Training fills every column of numbers with its median");

  await press(page, "Split or extract text");
  await page.getByRole("group", { name: "Examples" }).getByText("Dr", { exact: true }).first().waitFor();
  await field(page, "Name of the column").fill("title");
  await see(page, "120 rows and 7 columns");
  await assertAccessible(page);
  await press(page, "Recode or merge levels");
  await field(page, "Ms (59 rows)").fill("Madam");
  await press(page, "Merge the rare levels");
  assert.equal(await field(page, "Dr (3 rows)").inputValue(), "Other");
  await assertAccessible(page);

  await press(page, "Part of a date");
  await choose(page, "Compute", "Day of the week");
  await press(page, "Logarithm or arithmetic");
  await choose(page, "Column", "fee");
  await press(page, "Done: step 4");
  await press(page, "Edit: step 4");
  await choose(page, "Compute", "Multiply by a number");
  await field(page, "Number").fill("12");
  await press(page, "Rename a column");
  await field(page, "New name").fill("member no.");
  await press(page, "Rename");
  const cleaned = await lines(page, "Download the cleaned table");
  assert.equal(cleaned[0], "name,age,joined,fee,left,title,joined_weekday,fee_times,member no.");
  assert.match(cleaned[1], /,10,0,Other,Wed,120,0$/);
  assert.match(cleaned[4], /,49,0,Madam,Sat,588,3$/);

  await step(page, "Train");
  await choose(page, "Column to predict", "left");
  await press(page, "Decision tree");
  await field(page, "Test on the latest rows, by joined").check();
  const { experiments, steps, split } = await recipeOf(page);
  assert.deepEqual(
    experiments.map(({ preprocess }) => preprocess.impute),
    Array(4).fill("median"),
  );
  assert.deepEqual([steps.length, split.time], [6, "joined"]);
});

test("rates, summaries, cross tables and rank correlations need no query", async (t) => {
  const page = await open(t, penguins);
  await step(page, "Explore");
  await choose(page, "X", "island");
  await choose(page, "Y", "sex");
  await see(page, "Rate of sex = female by island");
  await painted(page, 1);
  const { y, height } = await page.locator("canvas").boundingBox();
  assert.ok(y + height <= 768, `The chart ends at ${y + height} px`);
  await page.locator("figure [tabindex]").first().focus();
  await page.keyboard.press("Home");
  await page.keyboard.press("Enter");
  await see(page, "163 rows and 9 columns");

  await choose(page, "Chart", "Correlation matrix");
  await choose(page, "Method", "Spearman (ranks)");
  await see(page, "Spearman's correlation");
  await press(page, "Keep this view");
  assert.equal((await recipeOf(page)).views[0].ranks, true);

  await choose(page, "Start from", "A summary by group");
  await choose(page, "Group by", "species");
  await choose(page, "Summarise", "body_mass_g");
  await see(page, "3 rows and 5 columns");
  assert.match((await lines(page, "Download result as CSV"))[1], /^Adelie,152,3700\.66\d+,458\.56\d+,3700$/);
  await assertAccessible(page);
  await choose(page, "Start from", "A cross table");
  await choose(page, "Summarise", "Nothing: count the rows");
  await choose(page, "Columns", "sex");
  await button(page, "sex = missing").waitFor();
  assert.equal((await lines(page, "Download result as CSV"))[1], "Adelie,73,73,6,152");
});

test("a new target keeps the choices, and a rejected field stops the run", async (t) => {
  const page = await open(t, penguins);
  await step(page, "Train");
  await choose(page, "Column to predict", "species");
  await press(page, "Decision tree");
  await field(page, "How many to untick").fill("2");
  await press(page, "Untick the weakest");
  await see(page, /Unticked (year, sex|sex, year)\./);
  await choose(page, "Column to predict", "body_mass_g");
  await see(page, "Logistic regression cannot predict it");
  await field(page, "Train on its logarithm").check();
  const { experiments, features } = await recipeOf(page);
  assert.deepEqual(
    experiments.map(({ learner, preprocess }) => `${learner} ${preprocess.log_target}`),
    ["linear true", "forest true", "boosting true", "tree true"],
  );
  assert.ok(!features.includes("year"));

  await field(page, "Folds").fill("1");
  await see(page, "Nothing can run until “Folds” is corrected");
  assert.ok(await button(page, "Run all").isDisabled());
  await assertAccessible(page);
  await step(page, "Prepare");
  await see(page, "it stays at 5");
  assert.ok(await button(page, "Run all").isEnabled());

  await press(page, "Logarithm or arithmetic");
  await step(page, "Train");
  await press(page, "Choose them automatically");
  await choose(page, "Column to predict", "log_bill_length_mm");
  await press(page, "Leave out bill_length_mm");
  await press(page, "Predict bill_length_mm through its logarithm");
  assert.equal((await recipeOf(page)).experiments[0].target, "bill_length_mm");
});

test("a scored file downloads whole, or with chosen columns, sorted and cut", async (t) => {
  const page = await open(t, penguins);
  await choose(page, "Column to predict", "sex");
  await run(page, "Train");
  await step(page, "Predict");
  await see(page, "The threshold is 50%: it predicts female");
  await drop(page, penguins);
  assert.equal((await lines(page, "Download scored rows as CSV")).length, 345);
  await page.getByText("Download chosen columns and rows").click();
  await press(page, "Columns to download: none");
  const boxes = page.getByRole("group", { name: /^Columns to download/ });
  await field(boxes, "body_mass_g").check();
  await field(boxes, "prediction").check();
  await field(page, "Write prediction as").fill("guess");
  await choose(page, "Sort by", "body_mass_g");
  await field(page, "Only the first").fill("2");
  assert.deepEqual(await lines(page, "Download these"), ["body_mass_g,guess", "6300,male", "6050,male"]);
  await assertAccessible(page);
});
