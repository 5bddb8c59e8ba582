import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { QUICK_AND_SLOW, sample, scratch, tablab } from "./support/command.js";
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
  openSample,
  painted,
  press,
  run,
  see,
  step,
} from "./support/page.js";
import { ROOT, serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());
const penguins = ["penguins.csv", readFileSync(sample("penguins.csv"))];

async function start(t) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  return page;
}

for (const [target, columns] of [
  ["sex", "prediction,p_female,p_male,note"],
  ["species", "prediction,p_Adelie,p_Chinstrap,p_Gentoo,note"],
  ["body_mass_g", "prediction,note"],
]) {
  test(`from a dropped file to a scored one, predicting ${target}`, async (t) => {
    const page = await start(t);
    await drop(page, penguins);
    await choose(page, "Column to predict", target);
    assert.match(await run(page, "Train"), /^Trained 3 models/);
    const best = await page.locator(".leaderboard tbody th").first().textContent();
    const model = scratch("best.model.json", await download(page, `Download model ${best}`));
    await step(page, "Predict");
    await drop(page, penguins);
    const scored = await download(page, "Download scored CSV");
    assert.ok(scored.toString().split("\n")[0].endsWith(`year,${columns}`));
    assertSameBytes(scored, Buffer.from(tablab("score", model, sample("penguins.csv"))));
    const parquet = scratch("scored.parquet", await download(page, "Download scored Parquet"));
    const predictions = (file) => tablab("sql", file, "SELECT prediction FROM data");
    assert.equal(predictions(parquet), predictions(scratch("scored.csv", scored)));
  });
}

test("edits can be undone and redone, and only what they affect is trained again", async (t) => {
  const page = await start(t);
  await openSample(page, "Penguins");
  await run(page);
  await step(page, "Prepare");
  await press(page, "Filter rows");
  await field(page, "As SQL").fill("body_mas_g > 4000");
  await see(page, /Did you mean body_mass_g/);
  await field(page, "As SQL").fill("body_mass_g > 4000");
  await see(page, "172 rows and 7 columns");
  await page.goBack();
  await see(page, "marked stale");
  for (const _ of ["the typing", "the step"]) await press(page, "Undo");
  await see(page, "342 left by 2 steps");
  assert.equal(await page.locator(".badge.stale").count(), 0);
  await press(page, "Redo");
  await see(page, "by 3 steps");
  await press(page, "Undo");

  await step(page, "Train");
  await press(page, "Edit: model 2");
  await field(page, "trees").fill("many");
  await page.locator("[aria-invalid]").waitFor();
  await field(page, "trees").fill("10, 20");
  await see(page, "1 model to train, in 11 fits");
  assert.match(await run(page, "Train"), /^Trained 1 model /);
  assert.equal(await page.getByRole("button", { name: /^Download model/ }).count(), 3);
});

for (const isolated of [true, false]) {
  test(`the grid answers during training, and Cancel keeps finished models (${isolated ? "threads" : "one thread"})`, async (t) => {
    const host = await serve({ isolated, files: (name) => (name === "slow.json" ? QUICK_AND_SLOW : undefined) });
    const page = await freshPage(t, browser);
    await page.goto(`${host.url}?recipe=slow.json`);
    await press(page, "Run all");
    await button(page, "Download model quick").waitFor();
    await step(page, "Data");
    await press(page, "carat");
    await page.locator(".grid tbody td:first-of-type").getByText("0.2", { exact: true }).nth(11).waitFor();
    await step(page, "Explore");
    await choose(page, "X", "price");
    await painted(page, 1);
    await press(page, "Cancel");
    await step(page, "Evaluate");
    await see(page, "Cancelled. The models that had finished are kept.");
    assert.equal(await page.getByRole("button", { name: /^Download model/ }).count(), 1);
    await press(page, "Explanations");
    await see(page, /shuffled 5 times/);
  });
}

test("names and values stay text", async (t) => {
  const name = "<img src=x onerror=alert(1)>";
  const rows = Array.from(
    { length: 60 },
    (_, row) => `${row % 2 ? "<script>alert(2)</script>" : "=1+1"},${row},it's \\`,
  );
  const page = await start(t);
  page.on("dialog", () => assert.fail("A script ran."));
  await drop(page, ["odd.csv", `${name},"a\`b",c\n${rows.join("\n")}\n`]);
  await choose(page, "Column to predict", name);
  assert.match(await run(page, "Train"), /^Trained 3 models/);
  await see(page, `Predicting ${name}`);
  assert.doesNotMatch((await downloadFromMenu(page, "Download report")).toString(), /<img|<script/);
  for (const title of ["Data", "Explore", "Train", "Predict", "Prepare"]) {
    await step(page, title);
    assert.equal(await page.locator("main img, main script").count(), 0);
  }
  await press(page, "Filter rows");
  await choose(page, "Column", "c");
  await choose(page, "Test", "is");
  assert.match(await field(page, "As SQL").inputValue(), /it/);
  assert.match((await download(page, "Download cleaned table as CSV")).toString(), /\n'=1\+1,0,it's \\\n/);
});

test("every kind of chart is drawn, kept and downloaded", async (t) => {
  const page = await start(t);
  await drop(page, penguins);
  await step(page, "Explore");
  await choose(page, "X", "flipper_length_mm");
  await choose(page, "Y", "body_mass_g");
  for (const [kind, title] of [
    ["Bar", "Mean body_mass_g by"],
    ["Pie", "Total body_mass_g by"],
    ["Line", "Mean body_mass_g by"],
    ["Histogram", "Distribution of"],
    ["Area", "Mean body_mass_g by"],
    ["Correlation matrix", "Correlations"],
    ["Box", "body_mass_g by"],
    ["Principal components", "Principal components"],
    ["Scatter", "body_mass_g by"],
  ]) {
    await choose(page, "Chart", kind);
    await page.locator("figcaption").getByText(title).waitFor();
    await painted(page, 1);
  }
  assert.match((await download(page, "Download this chart as SVG")).toString(), /<svg.*flipper_length_mm/s);
  assert.equal((await download(page, "Download this chart as PNG")).toString("latin1", 1, 4), "PNG");
  await press(page, "Keep this view");
  assert.equal(JSON.parse(await downloadFromMenu(page, "Save the recipe")).views[0].chart, "scatter");
});

test("every explanation is drawn, and a guard's fix edits the recipe", async (t) => {
  const page = await start(t);
  const rows = Array.from({ length: 300 }, (_, row) => [(row * 37) % 101, row % 7]).map(
    ([a, b]) => `${a},${b},${a > 50}`,
  );
  await drop(page, ["leak.csv", `telltale,other,outcome\n${rows.join("\n")}`]);
  await choose(page, "Column to predict", "outcome");
  await run(page, "Train");
  await press(page, "Explanations");
  await choose(page, "A closer look at", "outcome-boosting");
  const titles = new Set();
  for (const label of await field(page, "Ask the model").locator("option").allTextContents()) {
    await choose(page, "Ask the model", label);
    const isNew = (seen) => {
      const title = document.querySelector("figure .title")?.textContent;
      return !seen.includes(title) && title;
    };
    titles.add(await (await page.waitForFunction(isNew, [...titles])).jsonValue());
  }
  assert.equal(titles.size, 6);
  await run(page, "Leave out telltale");
  await see(page, "Columns left out: telltale");
});

test("binary formats, zips, pasted cells and several files open as on the command line", async (t) => {
  const page = await start(t);
  for (const name of ["zstd.parquet", "rain.xlsx", "rain.ods", "rain.zip", "zlib.zsav", "survey-118.dta"]) {
    const path = join(ROOT, "crates/table/tests/fixtures", name);
    await drop(page, [name, readFileSync(path)]);
    await page.getByRole("heading", { name }).waitFor();
    assert.equal((await download(page, "Download table as CSV")).toString(), tablab("sql", path, "SELECT * FROM data"));
  }
  await drop(page, ["part-0.csv", "a,b\n1,2\n"], ["_SUCCESS", ""], ["part-1.csv", "a,b\n3,4\n5,6\n"]);
  await see(page, "3 rows and 2 columns");
  await page.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", "x\ty\tz\n1,5\t2\t3\n2,5\t4\t5\n");
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await see(page, "2 rows and 3 columns");
});

test("a file that cannot be used is refused by its cause, and the work stays", async (t) => {
  const page = await start(t);
  await openSample(page, "Penguins");
  for (const [content, cause] of [
    ["", /empty/],
    ["%PDF-1.7\n\0\0", /PDF/],
    ['{"format": "tablab-recipe", "version": 1, "stepz": []}', /steps/],
    ['{"format": "tablab-model", "version": 99}', /newer Tablab/],
  ]) {
    await drop(page, ["bad", content]);
    await page.getByRole("alert").getByText(cause).first().waitFor();
    await see(page, "344 rows and 8 columns");
  }
});

test("the grid reaches the last of a million rows", async (t) => {
  const page = await start(t);
  await drop(page, ["long.csv", `n\n${Array.from({ length: 1e6 }, (_, row) => row + 0.5).join("\n")}`]);
  await see(page, "1,000,000 rows");
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await page.getByRole("cell", { name: "999999.5" }).waitFor();
  assert.equal(await page.locator(".grid tbody tr").count(), 12);
});

test("the page's exports are the command's", async (t) => {
  const page = await start(t);
  await openSample(page, "Penguins");
  await run(page);
  await press(page, "Scores");
  await choose(page, "A closer look at", "species-forest");
  const model = scratch("forest.model.json", await download(page, "Download model species-forest"));
  const recipe = sample("penguins.recipe.json");
  for (const [get, name, source, to] of [
    [download, "Export to ONNX", model, "onnx"],
    [download, "Export a Spark scoring job", model, "pyspark"],
    [downloadFromMenu, "Export as a scikit-learn script", recipe, "sklearn"],
    [downloadFromMenu, "Export as a PySpark script", recipe, "pyspark"],
  ]) {
    const out = scratch("exported", "");
    tablab("export", source, "--to", to, "--out", out);
    // The command names the data by its path. The page gives pandas its address, and Spark its name.
    const data = to === "sklearn" ? new URL("samples/penguins.csv", page.url()).href : "penguins.csv";
    const expected = readFileSync(out, "latin1").replaceAll(sample("penguins.csv"), data);
    assertSameBytes(await get(page, name), Buffer.from(expected, "latin1"), name);
  }
});

test("the reader's guesses can be overridden, for one column too", async (t) => {
  const page = await start(t);
  await drop(page, ["dates.csv", "from,to,code\n01/02/2020,03/04/2020,7\n05/06/2020,07/08/2020,8\n"]);
  await page.getByText("How the file was read").click();
  await choose(page, "Dates", "day first");
  await choose(page, "These two apply to", "to");
  await choose(page, "Dates", "month first");
  await choose(page, "Type of code", "category");
  await see(page, "2 levels");
  assert.match((await download(page, "Download table as CSV")).toString(), /\n2020-02-01[ 0:]*,2020-03-04[ 0:]*,7\n/);
});

for (const isolated of [true, false]) {
  test(`held-out predictions can be queried, charted and downloaded (${isolated ? "threads" : "one thread"})`, async (t) => {
    const page = await freshPage(t, browser);
    await page.goto((await serve({ isolated })).url);
    await openSample(page, "Penguins");
    await run(page);
    await press(page, "Scores");
    await choose(page, "A closer look at", "species-forest");
    await press(page, "Mistakes");
    const part = page.locator("details", { hasText: "Query or chart the predictions yourself" });
    await part.getByText("Query or chart the predictions yourself").click();
    await see(part, /342 rows and \d+ columns/);
    const csv = (await download(part, "Download result as CSV")).toString();
    assert.match(csv, /^row,fold,actual,predicted,error,p_Adelie,p_Chinstrap,p_Gentoo,species,island,/);

    const query = "SELECT fold, COUNT(*) AS n FROM data WHERE actual = predicted GROUP BY fold ORDER BY fold";
    await field(part, "Query").fill(query);
    await see(part, "6 rows and 2 columns");
    const counts = (await download(part, "Download result as CSV")).toString();
    assert.equal(counts, tablab("sql", scratch("held-out.csv", csv), query));
    const correct = [...counts.matchAll(/,(\d+)\n/g)].reduce((sum, [, count]) => sum + Number(count), 0);
    assert.ok(correct > 320, `${correct} of 342 are right`);
    await choose(part, "X", "fold");
    await choose(part, "Y", "n");
    await part.locator("figcaption").getByText("n by fold").waitFor();

    await step(page, "Prepare");
    await see(page, "342 rows and 7 columns");
  });
}
