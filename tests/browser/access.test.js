import assert from "node:assert/strict";
import { after, test } from "node:test";
import axe from "axe-core";
import { choose, drop, freshPage, launch, openSample, painted, press, run, see, step } from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

/** What each of Evaluate's tabs shows once it is ready. */
const TAB_TEXTS = {
  Curves: "Cumulative gain",
  Scores: "Scores by class",
  Mistakes: "off the diagonal",
  Threshold: "Cost by threshold",
  Explanations: "shuffled 5 times",
  History: "The first run",
};

async function accessibilityIssues(page, place) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run());
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  const found = serious.map(({ id, nodes }) => `${place}: ${id} at ${nodes[0].html.slice(0, 200)}`);
  const sideways = await page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
  return sideways ? [...found, `${place} scrolls sideways`] : found;
}

for (const [colorScheme, width] of [
  ["light", 1366],
  ["dark", 1366],
  ["light", 360],
  ["dark", 360],
]) {
  test(`no step has a serious accessibility issue or scrolls sideways, ${colorScheme} at ${width} px`, async (t) => {
    const page = await freshPage(t, browser, { colorScheme, viewport: { width, height: 800 } });
    await page.goto(site.url);
    await see(page, "Run the taxi walkthrough");
    const found = await accessibilityIssues(page, "Start");
    await openSample(page, "Penguins");
    await run(page);
    found.push(...(await accessibilityIssues(page, "Evaluate, three classes")));
    const visits = {
      Data: () => page.getByText("How the file was read").click(),
      Prepare: () => press(page, "Filter rows"),
      Explore: () => painted(page, 4),
      Train: async () => {
        await choose(page, "Column to predict", "sex");
        await see(page, "sex-forest");
        await press(page, "Edit: model 2");
        await page.getByText("More options").click();
      },
      Evaluate: async () => {
        await run(page);
        for (const [tab, text] of Object.entries(TAB_TEXTS)) {
          await press(page, tab);
          await see(page, text);
          await page.locator(".waiting").first().waitFor({ state: "detached" });
          found.push(...(await accessibilityIssues(page, tab)));
        }
      },
      Predict: async () => {
        await drop(page, ["new.csv", await (await fetch(`${site.url}samples/penguins.csv`)).text()]);
        await see(page, "The first rows");
      },
    };
    for (const [name, visit] of Object.entries(visits)) {
      await step(page, name);
      await visit();
      await page.locator(".waiting").first().waitFor({ state: "detached" });
      found.push(...(await accessibilityIssues(page, name)));
    }
    assert.deepEqual(found, []);
  });
}

test("at 360 px the leaderboard shows every score and download, however long the names", async (t) => {
  const page = await freshPage(t, browser, { viewport: { width: 360, height: 800 } });
  await page.goto(site.url);
  const target = "median_house_value_in_the_district";
  const rows = Array.from({ length: 200 }, (_, row) => `${row % 17},${(row % 17) * 90_000 + ((row * 7919) % 50_000)}`);
  await drop(page, ["houses.csv", [`rooms,${target}`, ...rows].join("\n")]);
  await choose(page, "Column to predict", target);
  await run(page, "Train");
  await step(page, "Evaluate");
  const leaderboard = page.locator(".leaderboard");
  await leaderboard.waitFor();
  assert.equal(await leaderboard.getByRole("button").count(), 3);
  assert.equal(await leaderboard.evaluate(({ parentElement: frame }) => frame.scrollWidth - frame.clientWidth), 0);
});
