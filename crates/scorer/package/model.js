// The package's API over the WebAssembly module, which browser.js and node.js each start in their own way.

import { Scorer } from "./scorer.js";

/** @import { ModelInfo, Prediction, loadModel } from "./index.d.ts" */

/**
 * @param {() => Promise<unknown>} start
 * @returns {typeof loadModel}
 */
export function loader(start) {
  /** @type {Promise<unknown> | undefined} */
  let started;
  return async (model) => {
    // A download that failed is tried again on the next call.
    started ??= start().catch((error) => {
      started = undefined;
      throw error;
    });
    await started;
    const scorer = new Scorer(textOf(model));
    /** @type {ModelInfo} */
    const info = JSON.parse(scorer.info());
    const classes = [...info.classes];
    return { info, score: (records) => score(scorer, classes, records), free: () => scorer.free() };
  };
}

/** @param {string | object} model */
function textOf(model) {
  if (model instanceof ArrayBuffer || model instanceof Uint8Array) return new TextDecoder().decode(model);
  return typeof model === "string" ? model : JSON.stringify(model ?? null);
}

/**
 * @param {Scorer} scorer
 * @param {string[]} classes
 * @param {unknown} records
 * @returns {Prediction[]}
 */
function score(scorer, classes, records) {
  if (!Array.isArray(records) || records.some((record) => Object(record) !== record || Array.isArray(record))) {
    throw new TypeError("score takes an array of records, such as [{ size: 60 }].");
  }
  const text = JSON.stringify(records, (_, value) => (typeof value === "bigint" ? String(value) : (value ?? null)));
  /** @type {{ prediction: string | number, probabilities: number[], note: string }[]} */
  const answers = JSON.parse(scorer.score(text));
  return answers.map(({ prediction, probabilities, note }) => ({
    prediction,
    probabilities: Object.fromEntries(probabilities.map((probability, at) => [classes[at], probability])),
    note,
  }));
}
