// `node bench/auto-tab.js FILE TARGET` prints the seconds that "Find the best model" takes in a fresh Chromium.
// @ts-check

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { choose, drop, launch, run, see } from "../tests/browser/support/page.js";
import { serve } from "../tests/browser/support/server.js";

const PATIENCE_MS = 1_800_000;
const [file, target] = process.argv.slice(2);
const { url } = await serve();
const browser = await launch();
try {
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  await page.goto(url);
  await drop(page, [basename(file), readFileSync(file)]);
  await choose(page, "Column to predict", target);
  await see(page, "3 models to train");
  await run(page, "Train");
  await run(page, "Find the best model");
  const milliseconds = await page.evaluate(() => performance.getEntriesByName("tablab:run")[0].duration);
  console.log(milliseconds / 1000);
} finally {
  await browser.close();
}
process.exit(0);
