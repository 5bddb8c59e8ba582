// Seeing a model: fits over the data, the Model tab, components and clusters, and a chart's keys.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { assertAccessible } from "./support/accessibility.js";
import { choose, download, drop, field, freshPage, launch, press, run, see, step } from "./support/page.js";
import { ROOT, serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

const PENGUINS = await readFile(`${ROOT}web/static/samples/penguins.csv`);

async function open(t, content, options) {
  const page = await freshPage(t, browser, options);
  await page.goto(site.url);
  await drop(page, ["table.csv", content]);
  await see(page, /rows and \d+ columns/);
  return page;
}

const chart = (page, title) => page.locator("figure", { has: page.getByText(title, { exact: true }) }).first();
const drawn = (page, ...titles) => Promise.all(titles.map((title) => chart(page, title).waitFor()));

test("fits are drawn with no training, follow their sliders, and become experiments", async (t) => {
  const page = await open(t, PENGUINS);
  await step(page, "Explore");
  await choose(page, "Target", "species");
  await choose(page, "Feature", "bill_length_mm");
  await choose(page, "Second feature", "bill_depth_mm");
  await drawn(page, "Nearest neighbours, k 15", "Decision tree, max depth 3", "Support vector machine");
  await see(chart(page, "Nearest neighbours, k 1"), /Accuracy: training 1\.0000, CV 0\.9/);
  await field(page, "depth").press("ArrowLeft");
  await drawn(page, "Decision tree, max depth 2");
  await assertAccessible(page);

  await choose(page, "Second feature", "None");
  await choose(page, "Target", "body_mass_g");
  await drawn(page, "Linear regression, degree 1", "Linear regression, degree 5");
  await field(page, "Go past the data").press("End");
  const quadratic = chart(page, "Linear regression, degree 2");
  await see(quadratic, /extrapolates/);
  assert.match(String(await download(quadratic, "Download this chart as SVG")), /95% prediction band/);
  await press(page, "Cross-validate to choose the degree");
  await drawn(page, "Score against degree");
  assert.match(await run(page, "Add these as experiments and train"), /^Trained 3 models/);
  await see(page, "linear-best-degree");
});

test("the Model tab gives a tree, p-values, residual checks, lasso paths and a heat map", async (t) => {
  const page = await open(t, PENGUINS, { colorScheme: "dark" });
  await choose(page, "Column to predict", "bill_depth_mm");
  await see(page, "3 models to train");
  await run(page, "Train");
  await press(page, "Model");
  await choose(page, "A closer look at", "bill_depth_mm-forest");
  await drawn(page, "Tree 1 of 100", "Importances", "Normal Q-Q plot");

  await press(page, "Show bill_depth_mm-linear");
  await run(page, "Get standard errors and p-values");
  await drawn(page, "Coefficients with 95% intervals", "Residuals against fitted", "Residuals against leverage");
  await see(page, /The sign flips for .*body_mass_g/);
  await assertAccessible(page);

  await run(page, "Sweep the lasso penalty");
  await drawn(page, "Score against penalty", "Coefficients against penalty");
  await field(page, "Cross it with this sweep, for a heat map").check();
  await run(page, "Sweep the degree");
  await drawn(page, "Cross-validated RMSE by degree and penalty");

  await press(page, "Draw fits over the data");
  await drawn(page, "Linear regression, degree 2");
});

test("components and clusters are drawn, and the keyboard cuts a dendrogram", async (t) => {
  const row = (index) => `town ${index},${(index % 3) * 10 + index / 10},${(index % 3) ** 2 + index / 20},${index % 3}`;
  const towns = ["town,a,b,c", ...Array.from({ length: 24 }, (_, index) => row(index))].join("\n");
  const page = await open(t, towns, { viewport: { width: 360, height: 800 } });
  await step(page, "Train");
  await page.getByText("No column to predict?").click();
  await press(page, "Principal component analysis");
  await press(page, "Hierarchical clustering");
  await run(page, "Train");
  await drawn(page, "Scree plot", "Loadings of each component", "Biplot", "Elbow plot", "Profile of each cluster");
  assert.match(String(await download(chart(page, "Biplot"), "Download this chart as SVG")), /town \d+/);
  await see(page, "It is highest at k = 3.");
  await see(page, "town 0, town 3, town 6, town 9, town 12 and 3 more");
  await assertAccessible(page);

  const dendrogram = chart(page, "Dendrogram");
  await see(dendrogram, "clusters of 8, 8 and 8 rows");
  await dendrogram.getByRole("application").focus();
  const announced = () => dendrogram.locator("[aria-live]").textContent();
  for (let presses = 0; presses < 24 && !(await announced()).includes("leaves 2 clusters"); presses++) {
    await page.keyboard.press("ArrowDown");
  }
  assert.match(await page.locator(".tooltip").textContent(), /a cut here leaves 2 clusters/);
  await page.keyboard.press("Enter");
  await see(dendrogram, "clusters of 16 and 8 rows");
  await run(page, "Use this many clusters");
  await see(page, "Hierarchical clustering with k 2.");
});
