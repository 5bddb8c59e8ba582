import assert from "node:assert/strict";
import { after, test } from "node:test";
import { choose, download, drop, freshPage, launch, run, see } from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());

const table = (header, count, row) => `${header}\n${Array.from({ length: count }, (_, at) => row(at)).join("\n")}\n`;
const noise = (at) => ((at * 7919) % 101) / 101;

async function train(t, text) {
  const page = await freshPage(t, browser);
  await page.goto(site.url);
  await drop(page, ["data.csv", text]);
  await choose(page, "Column to predict", "y");
  await run(page, "Train");
  return page;
}

/** The warning comes once, however many models it is about, and is gone after its fix. */
async function fix(page, words, button) {
  await see(page, words);
  assert.equal(await page.getByText(words).count(), 1);
  await run(page, button);
  await page.getByText(words).waitFor({ state: "detached" });
}

const model = async (page, name) => JSON.parse(await download(page, `Download model ${name}`));

test("codes for classes are put right in one click", async (t) => {
  const page = await train(
    t,
    table("x,y", 150, (at) => `${[0, 6, 3][at % 3] + 4 * noise(at)},${(at % 3) + 1}`),
  );
  assert.ok("penalty" in (await model(page, "y-linear")).params);
  await fix(page, "different whole numbers", "Predict it as classes");
  const { learner, target } = await model(page, "y-linear");
  assert.deepEqual([learner, target.classes], ["logistic", ["1", "2", "3"]]);
});

test("a series of months is split by time in one click", async (t) => {
  const month = (at) => `${1949 + Math.floor(at / 12)}-${String((at % 12) + 1).padStart(2, "0")}`;
  const page = await train(
    t,
    table("month,y", 144, (at) => `${month(at)},${2 * at + 60 * noise(at)}`),
  );
  await fix(page, "The split is at random", "Split by time, on month");
  assert.ok((await model(page, "y-linear")).features.some(({ column }) => column === "month (trend)"));
});

test("a total is left out of every model in one click", async (t) => {
  const row = (at) => {
    const fare = 3 + ((at * 37) % 47);
    const tip = Math.round(1000 * noise(at)) / 100;
    return `${fare},${(fare + tip).toFixed(2)},${tip}`;
  };
  const page = await train(t, table("fare,total,y", 300, row));
  await fix(page, "too good for most real data", "Leave out total");
  assert.deepEqual(
    (await model(page, "y-forest")).features.map(({ column }) => column),
    ["fare"],
  );
});
