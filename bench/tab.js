// The contestants in Chromium. `node bench/tab.js JOB` does the job in a fresh browser, and prints each run's seconds.
// @ts-check

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { download, launch } from "../tests/browser/support/page.js";
import { ROOT, serve } from "../tests/browser/support/server.js";

/** @typedef {import("./page.js").Benchmark & { site: string, file: string, test: string, model: string, predictions: string, threads: number, contestant: string }} BenchmarkRun */
/** @typedef {import("playwright-core").Page} Page */

/** @type {BenchmarkRun} */
const job = JSON.parse(readFileSync(process.argv[2], "utf8"));
const files = (name = "") => (name.startsWith("bench/") ? readFileSync(join(ROOT, name)) : undefined);
const { url } = await serve({ folder: job.site, files });

/**
 * The page itself, from the click on the start screen to the drawn results.
 * @param {Page} page
 */
async function walkthrough(page) {
  await page.goto(`${url}index.html?threads=${job.threads}`);
  const button = page.getByRole("button", { name: "Run the taxi walkthrough" });
  await button.waitFor();
  await page.waitForTimeout(job.pause);
  await button.click();
  const measured = () =>
    new Promise((resolve) => {
      const look = () => performance.getEntriesByName("tablab:run").forEach((entry) => void resolve(entry.duration));
      new PerformanceObserver(look).observe({ type: "measure", buffered: true });
    });
  const seconds = (await page.evaluate(measured)) / 1000;
  writeFileSync(job.model, await download(page, `Download model ${job.recipe.experiments.at(-1)?.name}`));
  return { seconds: [seconds] };
}

/**
 * The engine's worker or the wasm peer, on a page with nothing else.
 * @param {Page} page
 */
async function bare(page) {
  const isPeer = job.contestant === "ydf-training";
  const app = readdirSync(job.site).find((name) => name.startsWith("app-"));
  await page.goto(`${url}bench/page.html?threads=${job.threads}`);
  await page.setInputFiles("input", [job.file, ...(isPeer ? [job.test] : job.kind === "score" ? [job.model] : [])]);
  if (isPeer) await page.addScriptTag({ url: "/bench/node_modules/ydf-training/dist/training.js" });
  const { output, ...result } = await page.evaluate(
    async ({ job, engine, isPeer, script }) => (await import(script))[isPeer ? "ydf" : "tablab"](job, engine),
    { job, engine: `/${app}/engine.js`, isPeer, script: "/bench/page.js" },
  );
  if (output) writeFileSync(isPeer ? job.predictions : job.model, output);
  return result;
}

const browser = await launch();
try {
  const page = await browser.newPage();
  const result = await (job.kind === "recipe" ? walkthrough(page) : bare(page));
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const statuses = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => `/proc/${id}/status`);
  const status = statuses.filter(existsSync).map((path) => readFileSync(path, "utf8"));
  console.log(JSON.stringify({ ...result, status: status.join("") }));
} finally {
  await browser.close();
}
