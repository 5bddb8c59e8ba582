// The benchmark's jobs, inside the tab. Their files come through a file input, as a user's do.
// @ts-check

/**
 * @typedef {{ data?: object, steps?: object[], features: string[], experiments: { name: string, target: string }[] }} Recipe
 * @typedef {{ kind: "recipe" | "read" | "train" | "predict" | "score" | "whole", recipe: Recipe, runs: number }} Job
 * @typedef {{ seconds?: number[], made?: string, failure?: string }} Outcome `made` is a model, or predictions.
 */

const chosen = () => [...(document.querySelector("input")?.files ?? [])];

/** @param {() => unknown} work */
async function time(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/**
 * @param {Job} job
 * @param {string} address Of the page's handle on the engine.
 * @returns {Promise<Outcome>}
 */
export async function tablab({ kind, recipe, runs }, address) {
  /** @type {typeof import("../web/app/engine.js")} */
  const engine = await import(address);
  await engine.warmUp();
  /** @type {Record<string, File>} */
  const blobs = {};
  /** @type {{ report?: { stages: { name: string, seconds: number }[] }, model?: Blob }} */
  const finished = {};

  /** Each call names the file anew, so that the engine has nothing cached for it. @param {File} file */
  const refer = (file) => {
    const id = String(Object.keys(blobs).length);
    blobs[id] = file;
    return [{ id, name: file.name, size: file.size }];
  };
  /** @param {object} request */
  const ask = (request) =>
    new Promise((resolve, reject) => {
      engine.send(JSON.stringify(request), blobs, "Run" in request, (what, text, files) => {
        const message = text ? JSON.parse(text) : {};
        if (message.Finished) Object.assign(finished, { report: message.Finished, model: files[0] });
        else if ("Ok" in message) resolve(message.Ok);
        else if (what !== "event" || message.Failed) reject(text || what);
      });
    });
  const options = { ...recipe.data, source: undefined };
  /** @param {object[]} files */
  const table = (files) => ({ files, options, steps: recipe.steps ?? [], query: null });

  const [file, model] = chosen();
  const [files, models] = [refer(file), model && refer(model)];
  const open = () => ask({ Open: { table: table(files) } });
  const run = () => ask({ Run: { files, recipe } });
  const once = {
    // Unlike `Open`, this does not go on to summarise the columns.
    read: () => time(() => ask({ Peek: { table: table(refer(file)), sort: null, rows: [0, 1], columns: [0, 1] } })),
    whole: () => time(() => open().then(run)),
    train: () => open().then(() => time(run)),
    predict: () => run().then(() => finished.report?.stages.find(({ name }) => name === "test predictions")?.seconds),
    score: () =>
      ask({ Describe: { model: models[0] } }).then(() =>
        time(() => ask({ ScoreFile: { models, files: refer(file), options, apply_filters: false, parquet: false } })),
      ),
  }[/** @type {Exclude<Job["kind"], "recipe">} */ (kind)];
  const seconds = [];
  try {
    while (seconds.length < runs) seconds.push(Number(await once()));
  } catch (failure) {
    return { failure: String(failure) };
  }
  return { seconds, made: await finished.model?.text() };
}

/**
 * Its forest has fixed settings: 300 trees, 15 questions deep, with at least 5 rows in a leaf.
 * @param {Job} job
 * @returns {Promise<Outcome>}
 */
export async function ydf({ recipe: { features, experiments } }) {
  const library = await /** @type {any} */ (globalThis).YDFTraining();
  const { target } = experiments[0];
  /** Only the features and the target, since it learns from every column. @param {File} file */
  const read = async (file) => {
    const rows = (await file.text())
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    const kept = [...features, target].map((name) => rows[0].indexOf(name));
    return rows.map((row) => kept.map((index) => row[index]).join(",")).join("\n");
  };
  const [train, test] = await Promise.all(chosen().map(read));
  /** @type {any} */
  let model;
  const seconds = await time(() => {
    model = new library.RandomForestLearner(target, "REGRESSION").train(train);
  });
  return { seconds: [seconds], made: JSON.stringify([...model.predict(test)]) };
}
