// The benchmark's jobs, inside the tab. Their files come through a file input, as a user's do.
// @ts-check

/**
 * @typedef {{ data?: object, steps?: object[], features: string[], experiments: { name: string, target: string }[] }} Recipe
 * @typedef {{ kind: "recipe" | "read" | "train" | "predict" | "score" | "whole", recipe: Recipe, runs: number, pause: number }} Benchmark
 * @typedef {{ seconds?: number[], output?: string, failure?: string }} BenchmarkResult `output` is a model, or predictions.
 */

const inputFiles = () => [...(document.querySelector("input")?.files ?? [])];

/** @param {() => unknown} work */
async function time(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/**
 * @param {Benchmark} job
 * @param {string} address Of the page's handle on the engine.
 * @returns {Promise<BenchmarkResult>}
 */
export async function tablab({ kind, recipe, runs, pause }, address) {
  /** @type {typeof import("../web/app/engine.js")} */
  const engine = await import(address);
  await engine.warmUp();
  await new Promise((resolve) => setTimeout(resolve, pause));
  /** @type {Record<string, File>} */
  const blobs = {};
  /** @type {{ report?: { stages: { name: string, seconds: number }[] }, model?: Blob }} */
  const finished = {};

  /** Each call names the file anew, so that the engine has nothing cached for it. @param {File} file */
  const register = (file) => {
    const id = String(Object.keys(blobs).length);
    blobs[id] = file;
    return [{ id, name: file.name, size: file.size }];
  };
  /** @param {object} request */
  const call = (request) =>
    new Promise((resolve, reject) => {
      engine.send(request, blobs, "Run" in request, (kind, body, files) => {
        const message = /** @type {Record<string, any>} */ (body ?? {});
        if (message.Finished) Object.assign(finished, { report: JSON.parse(message.Finished), model: files[0] });
        else if ("Ok" in message) resolve(message.Ok);
        else if (kind !== "event" || message.Failed) reject(JSON.stringify(body) ?? kind);
      });
    });
  // A recipe and its parts travel as JSON text.
  const options = JSON.stringify({ ...recipe.data, source: undefined });
  const steps = JSON.stringify(recipe.steps ?? []);
  /** @param {object[]} files */
  const table = (files) => ({ files, options, steps, query: null });

  const [file, model] = inputFiles();
  const files = register(file);
  const models = model && register(model);
  const open = () => call({ Open: { table: table(files) } });
  const run = () => call({ Run: { files, recipe: JSON.stringify(recipe) } });
  const measureOnce = {
    // Unlike `Open`, this does not go on to summarise the columns.
    read: () => time(() => call({ Peek: { table: table(register(file)), sort: null, rows: [0, 1], columns: [0, 1] } })),
    whole: () => time(() => open().then(run)),
    train: () => open().then(() => time(run)),
    predict: () => run().then(() => finished.report?.stages.find(({ name }) => name === "test predictions")?.seconds),
    score: () =>
      call({ Describe: { model: models[0] } }).then(() =>
        time(() =>
          call({ ScoreFile: { models, files: register(file), options, apply_filters: false, parquet: false } }),
        ),
      ),
  }[/** @type {Exclude<Benchmark["kind"], "recipe">} */ (kind)];
  const seconds = [];
  try {
    while (seconds.length < runs) seconds.push(Number(await measureOnce()));
  } catch (failure) {
    return { failure: String(failure) };
  }
  return { seconds, output: await finished.model?.text() };
}

/**
 * Its forest has fixed settings: 300 trees, 15 splits deep, with at least 5 rows in a leaf.
 * @param {Benchmark} job
 * @returns {Promise<BenchmarkResult>}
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
  const [train, test] = await Promise.all(inputFiles().map(read));
  /** @type {any} */
  let model;
  const seconds = await time(() => {
    model = new library.RandomForestLearner(target, "REGRESSION").train(train);
  });
  return { seconds: [seconds], output: JSON.stringify([...model.predict(test)]) };
}
