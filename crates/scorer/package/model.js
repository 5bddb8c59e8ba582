// The package's API over the WebAssembly module, which each entry point starts in its own way.

import { Scorer } from "./scorer.js";

/** @import { Prediction, loadModel } from "./index.d.ts" */
/** @import { RecordBatch } from "./scorer.js" */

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
    const info = scorer.info();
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
  return scorer.score(toBatches(records)).map(({ prediction, probabilities, ...rest }) => ({
    prediction,
    probabilities: Object.fromEntries(probabilities.map((probability, at) => [classes[at], probability])),
    ...rest,
  }));
}

/**
 * Copying a string into WebAssembly is the costly part, so a run of records sends its keys once.
 * @param {any[]} records
 * @returns {RecordBatch[]}
 */
function toBatches(records) {
  /** @type {RecordBatch[]} */
  const batches = [];
  for (const given of records) {
    const record = typeof given.toJSON === "function" ? given.toJSON() : given;
    const keys = Object.keys(record);
    let batch = batches.at(-1);
    if (batch?.keys.length !== keys.length || batch.keys.some((key, at) => key !== keys[at])) {
      batch = { keys, rows: 0, values: [] };
      batches.push(batch);
    }
    batch.rows += 1;
    for (const key of keys) batch.values.push(toPlain(record[key]));
  }
  return batches;
}

/**
 * The value as JSON would hold it, which is how `tablab serve` would get it.
 * @param {any} value
 * @returns {unknown}
 */
function toPlain(value) {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") {
    // JSON writes these in digits, which matters where they are a category's levels.
    const isLongInteger = Math.abs(value) > Number.MAX_SAFE_INTEGER && value > -(2 ** 63) && value < 2 ** 64;
    return isLongInteger ? BigInt(String(value)) : value;
  }
  if (typeof value !== "object" || value === null) return null;
  if (typeof value.toJSON === "function") return toPlain(value.toJSON());
  if (value instanceof Number || value instanceof String || value instanceof Boolean) return toPlain(value.valueOf());
  if (Array.isArray(value)) return value.map(toPlain);
  return new Map(Object.entries(value).map(([key, inner]) => [key, toPlain(inner)]));
}
