// What an introductory course sets, done through the forms alone. Each model must be the command's own.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { recipeOf, sample, scratch, tablab, trained } from "./support/command.js";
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
  pick,
  press,
  run,
  see,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

const [header, ...rows] = readFileSync(sample("penguins.csv"), "utf8").trim().split(/\r?\n/);
const whole = rows.filter((row) => !row.includes("NA"));
const csvOf = (rows) => `${[header, ...rows].join("\n")}\n`;
const data = scratch("penguins.csv", csvOf(whole));
const MASS = {
  features: ["species", "flipper_length_mm"],
  experiments: [{ name: "m", target: "body_mass_g", learner: "linear" }],
};

const open = (page, summary) => page.getByText(summary, { exact: true }).click();
const tableText = (page, name) => page.getByRole("group", { name }).first().innerText();
const savedRecipe = async (page) => JSON.parse(await downloadFromMenu(page, "Save the recipe"));

async function start(t, recipe, csv = csvOf(whole)) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["penguins.csv", csv], ...(recipe ? [["r.json", recipeOf(recipe)]] : []));
  await see(page, /rows and \d+ columns/);
  return page;
}

/** Trains, and gives the recipe that the forms wrote. */
async function trainAsTheCommandDoes(page, name) {
  await run(page, "Train");
  const recipe = await savedRecipe(page);
  const expected = trained(scratch("made.json", JSON.stringify(recipe)), "--data", data)(name);
  assertSameBytes(await download(page, `Download model ${name}`), expected);
  return recipe;
}

test("test rows by a condition, leave-one-out, repeats and the bootstrap", async (t) => {
  const page = await start(t, MASS);
  await step(page, "Train");
  await field(page, "Folds").fill("loo");
  await open(page, "Choose the test rows, repeat or bootstrap");
  await field(page, "Test the rows where").fill("year = 1066");
  await see(page, "gives no test rows");
  await field(page, "Test the rows where").fill("year = 2009");
  await field(page, "Repeats").fill("2");
  await field(page, "Bootstrap resamples").fill("50");
  const { split } = await trainAsTheCommandDoes(page, "m");
  assert.deepEqual([split.folds, split.test, split.repeats, split.bootstrap], ["loo", "year = 2009", 2, 50]);
  await press(page, "Model");
  await see(page, "Trained on 216 rows and tested on 117");
  assert.match(await tableText(page, "Bootstrap of 50 resamples"), /Test RMSE[\s\S]*flipper_length_mm/);
  assert.match((await downloadFromMenu(page, "Download report")).toString(), /RMSE over 2 seeds/);

  await step(page, "Explore");
  await open(page, "How sure is a column's mean?");
  await choose(page, "Mean of", "body_mass_g");
  await press(page, "Resample");
  const [{ std_error }] = JSON.parse(tablab("bootstrap", data, "--mean", "body_mass_g", "--json"));
  assert.ok((await tableText(page, "Bootstrap of the mean")).includes(std_error.toFixed(2)));
  const numbered = (await download(page, "Download result with row numbers")).toString();
  assert.equal(numbered, tablab("sql", data, "SELECT * FROM data", "--row-numbers"));
});

test("a test file is kept in the project, and can be taken back", async (t) => {
  const isLate = (row) => row.endsWith("2009");
  const sex = { experiments: [{ name: "m", target: "sex", learner: "lda" }] };
  const page = await start(t, sex, csvOf(whole.filter((row) => !isLate(row))));
  await step(page, "Train");
  await open(page, "Choose the test rows, repeat or bootstrap");
  await pick(page, "Open a test file", scratch("late.csv", csvOf(whole.filter(isLate))));
  await see(page, "The test rows are those of late.csv.");
  await run(page, "Train");
  await press(page, "Scores");
  await see(page, "Trained on 216 rows and tested on 117");
  await open(page, "Scores by class");
  assert.match(await tableText(page, "Scores by class"), /female.*\t58\n/);
  const project = scratch("tested.tablab", await downloadFromMenu(page, "Download project"));
  assertSameBytes(await download(page, "Download model m"), trained(project)("m"));
  await press(page, "Undo");
  await run(page, "Train again");
  await see(page, "Trained on 162 rows and tested on 54");
});

test("inference with a reference level and an interaction, and an interval for one case", async (t) => {
  const page = await start(t, MASS);
  await step(page, "Train");
  await press(page, "Edit: model 1");
  await open(page, "Preprocessing");
  await field(page, "degree").fill("1, 2");
  await choose(page, "interactions", "These pairs:");
  await field(page, "Pair 1, second column").waitFor();
  await choose(page, "Learner", "Decision tree");
  await choose(page, "Learner", "Linear regression");
  await open(page, "Inference");
  await page.getByLabel("Give standard errors").check();
  await choose(page, "Reference level of species", "Gentoo");
  const { experiments } = await trainAsTheCommandDoes(page, "m");
  assert.deepEqual(experiments, [
    {
      ...MASS.experiments[0],
      preprocess: { degree: [1, 2], interactions: [["species", "flipper_length_mm"]] },
      inference: true,
      reference: { species: "Gentoo" },
    },
  ]);
  await press(page, "Model");
  await see(page, "species=Adelie");
  assert.match((await downloadFromMenu(page, "Download report")).toString(), /species=Adelie/);
  await step(page, "Predict");
  await see(page, /95% prediction interval/);
});

test("an ensemble's members and their parameters", async (t) => {
  const page = await start(t, MASS);
  await step(page, "Train");
  await press(page, "Edit: model 1");
  await choose(page, "Learner", "Voting");
  await press(page, "Remove member 3");
  await choose(page, "Member 2", "Decision tree");
  await open(page, "Parameters of member 2");
  await field(page, "max_depth").fill("2, 3");
  await see(page, "are not swept");
  await field(page, "max_depth").fill("2");
  const { experiments } = await trainAsTheCommandDoes(page, "m");
  const members = [{ learner: "linear" }, { learner: "tree", params: { max_depth: 2 } }];
  assert.deepEqual(experiments[0].params.estimators, members);
});

test("clusters and components need no target, and join the table", async (t) => {
  const page = await start(t);
  assert.equal(await button(page, "k-means clustering").count(), 0);
  await open(page, "No column to predict? Find components or clusters");
  await press(page, "k-means clustering");
  await press(page, "Columns to learn from: none");
  for (const name of ["bill_length_mm", "flipper_length_mm"]) await field(page, name).check();
  await press(page, "Edit: model 1");
  await field(page, "k").fill("3");
  await choose(page, "Known label to compare with", "species");
  await open(page, "No column to predict? Find components or clusters");
  await press(page, "Principal component analysis");
  await trainAsTheCommandDoes(page, "kmeans");
  await see(page, /adjusted Rand/i);
  await see(page, /Loadings/);
  assert.equal(await page.locator(".leaderboard").count(), 0);
  await open(page, "The table with its clusters");
  await press(page, "Add the clusters");
  await press(page, "Go on with this table");
  await see(page, "333 rows and 9 columns");
  await choose(page, "Column to predict", "cluster");
  await button(page, "Train").and(page.locator(":enabled")).waitFor();
  assert.equal((await savedRecipe(page)).data.types.cluster, "category");
});
