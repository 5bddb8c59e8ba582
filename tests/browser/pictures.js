// Takes the pictures in docs/images/ from the built site: `node tests/browser/pictures.js`.

import { join } from "node:path";
import { choose, launch, openSample, painted, press, run, see, step } from "./support/page.js";
import { ROOT, serve } from "./support/server.js";

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1280, height: 1100 } });
const take = async (name) => {
  await page.waitForTimeout(1000);
  await page.screenshot({ path: join(ROOT, `docs/images/${name}.png`) });
};
const { url } = await serve();
await page.goto(url);
await see(page, "Works offline");
await run(page, "Run the taxi walkthrough");
await take("evaluate");
const amounts = page.locator(".panel", { hasText: "Predicting tip_amount" });
await press(amounts, "Mistakes");
await see(amounts, "113,894 rows and");
await amounts.locator(".tabs").evaluate((tabs) => tabs.scrollIntoView());
await take("mistakes");
for (const [name, ready] of [
  ["Data", () => see(page, "120,000 rows")],
  ["Prepare", () => see(page, "113,894 rows")],
  ["Explore", () => painted(page, 4)],
  ["Train", () => see(page, "fits")],
  ["Predict", () => press(page, "Score the 2020 trips").then(() => see(page, "The first rows"))],
]) {
  await step(page, name);
  await ready();
  await take(name.toLowerCase());
}

await page.goto(url);
await openSample(page, "Penguins");
await step(page, "Explore");
await choose(page, "Feature", "bill_length_mm");
await choose(page, "Second feature", "flipper_length_mm");
await page.waitForTimeout(1000);
await page.locator(".fits-panel").screenshot({ path: join(ROOT, "docs/images/fits.png") });
await browser.close();
