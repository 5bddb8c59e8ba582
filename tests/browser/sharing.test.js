import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import { recipeOf, sample } from "./support/command.js";
import {
  assertSameBytes,
  choose,
  download,
  downloadFromMenu,
  drop,
  field,
  freshPage,
  launch,
  openSample,
  press,
  run,
  see,
  shareLink,
  step,
} from "./support/page.js";
import { serve } from "./support/server.js";

const browser = await launch();
const site = await serve();
after(() => browser.close());
const linkTo = (parts) => `${site.url}#recipe=${deflateSync(recipeOf(parts)).toString("base64url")}`;

async function visit(t, address) {
  const page = await freshPage(t, browser);
  await page.goto(address);
  return page;
}

test("a link holds no rows, asks for the file, warns of another, and gives the same model", async (t) => {
  const birds = readFileSync(sample("penguins.csv"), "utf8");
  const author = await visit(t, site.url);
  await drop(author, ["birds.csv", birds]);
  await choose(author, "Column to predict", "sex");
  await run(author, "Train");
  const link = await shareLink(author);
  assert.doesNotMatch(inflateSync(Buffer.from(link.split("#recipe=")[1], "base64url")).toString(), /Torgersen|39\.1/);

  const mistaken = await visit(t, link);
  await see(mistaken, "This recipe needs birds.csv");
  await drop(mistaken, ["birds.csv", birds.replace("39.1", "39.2")]);
  await see(mistaken, "differs from the file that this recipe was made with");

  const reader = await visit(t, link);
  await see(reader, "This recipe needs birds.csv");
  await drop(reader, ["renamed.csv", birds]);
  await run(reader);
  assert.equal(await reader.getByText("differs from").count(), 0);
  assertSameBytes(
    await download(reader, "Download model sex-forest"),
    await download(author, "Download model sex-forest"),
  );
});

test("a damaged link is refused, and the page stays usable", async (t) => {
  const page = await visit(t, linkTo({ title: "Cut short on its way" }).slice(0, -9));
  await see(page, "This link is damaged");
  await openSample(page, "Penguins");
});

test("a link asks before it fetches from another site, and says what to do if that site forbids it", async (t) => {
  const table = () => "a,b\n1,2\n3,4\n";
  const open = await serve({ files: table, headers: { "Access-Control-Allow-Origin": "*" } });
  const page = await visit(t, linkTo({ data: { source: `${open.url}t.csv` } }));
  await see(page, "Fetch from another site?");
  assert.deepEqual(open.asked, []);
  await press(page, "Fetch it");
  await see(page, "2 rows and 2 columns");

  await page.goto(site.url);
  await press(page, "Open a web address");
  await field(page, "Address").fill(`${(await serve({ files: table })).url}t.csv`);
  await press(page, "Open");
  await see(page, "Download the file in another tab, then drop it here.");
});

test("a lesson's markup stays text and loads nothing, and answers go into the report", async (t) => {
  const elsewhere = await serve();
  const text = `**Bold** <img src=x onerror=alert(1)> ![picture](${elsewhere.url}icon.svg) [go](javascript:alert(2))\n\n<script>alert(3)</script>`;
  const lesson = { data: { text, questions: [{ ask: "<b>Why?</b>" }] } };
  const page = await visit(t, linkTo({ data: { source: `${site.url}samples/penguins.csv` }, lesson }));
  await page.locator(".lesson strong").getByText("Bold").waitFor();
  await see(page, "<script>alert(3)</script>");
  assert.equal(await page.locator(".lesson :is(img, script, b, [href^=javascript])").count(), 0);
  await field(page, "<b>Why?</b>").fill("Because <i>");
  const report = (await downloadFromMenu(page, "Download report")).toString();
  assert.match(report, /Because &lt;i&gt;/);
  assert.doesNotMatch(report, /<img|<script|href="javascript/);
  assert.deepEqual(elsewhere.asked, []);
});

test("a teacher writes a lesson in the page and shares it", async (t) => {
  const teacher = await visit(t, site.url);
  await openSample(teacher, "Penguins");
  await teacher.getByText("File", { exact: true }).click();
  await press(teacher, "Write a lesson");
  await field(teacher, "Lesson text").fill("Count the *islands*.");
  await press(teacher, "Add a question");
  await field(teacher, "Question 1").fill("How many?");
  await field(teacher, "How many?").fill("Three");
  const student = await visit(t, await shareLink(teacher));
  await see(student, "Count the islands.");
  assert.equal(await field(student, "How many?").inputValue(), "");
});

test("the taxi lesson's AUC falls as it says it will", async (t) => {
  const page = await visit(t, site.url);
  const bestScore = async () => {
    await step(page, "Train");
    await run(page, "Train");
    return Number((await page.locator(".leaderboard tbody tr").first().innerText()).match(/0\.\d+/)[0]);
  };
  await openSample(page, "Lesson: who tips");
  await step(page, "Prepare");
  for (const number of [4, 5]) await field(page, `Step ${number} is on`).check();
  assert.ok(Math.abs((await bestScore()) - 0.97) < 0.015);
  await step(page, "Train");
  await field(page, "payment_type").uncheck();
  assert.ok(Math.abs((await bestScore()) - 0.6) < 0.04);
});
