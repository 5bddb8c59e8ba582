// The npm package takes and gives JavaScript values, and must treat them as JSON would.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { recipeOf, scratch, trained } from "./support/command.js";
import { ROOT } from "./support/server.js";

const { loadModel } = await import(pathToFileURL(join(process.env.TABLAB_NPM ?? join(ROOT, "target/npm"), "node.js")));

const LONG_CODE = "1152921504606847000";
const rows = Array.from({ length: 90 }, (_, row) => {
  const code = ["7", LONG_CODE, "x"][row % 3];
  return [row % 30, code, row % 30 > 14 ? "__proto__" : "10"].join();
});
scratch("odd.csv", `__proto__,code,y\n${rows.join("\n")}\n`);
const experiments = [{ name: "odd", target: "y", learner: "logistic" }];
const recipe = scratch("odd.recipe.json", recipeOf({ data: { source: "odd.csv" }, experiments }));
const model = await loadModel(trained(recipe)("odd"));
const record = (size, code) => ({ ["__proto__"]: size, code });
const score = (size, code) => model.score([record(size, code)])[0];

test("its information and predictions are plain objects, with null for what is absent", () => {
  for (const value of [model.info, score(29, "x")]) assert.deepEqual(value, JSON.parse(JSON.stringify(value)));
  assert.equal(model.info.threshold, null);
  assert.deepEqual(Object.keys(score(29, "x").probabilities), ["10", "__proto__"]);
  assert.equal(score(29, "x").prediction, "__proto__");
  assert.equal(score(0, "x").prediction, "10");
});

test("undefined, NaN and infinity are missing, as null is", () => {
  assert.notDeepEqual(score(null, "x"), score(0, "x"));
  for (const value of [undefined, Number.NaN, Number.POSITIVE_INFINITY]) {
    assert.deepEqual(score(value, "x"), score(null, "x"));
  }
});

test("a number is the level that has its digits", () => {
  assert.equal(score(3, LONG_CODE).note, "");
  assert.deepEqual(score(3, 7), score(3, "7"));
  assert.deepEqual(score(3, 2 ** 60), score(3, LONG_CODE));
  assert.deepEqual(score(3, BigInt(LONG_CODE)), score(3, LONG_CODE));
});

test("records may differ in their keys and in the order of them", () => {
  const records = [record(1, "x"), { code: "7", ["__proto__"]: 28 }, {}, { toJSON: () => record(20, "x") }];
  assert.deepEqual(model.score(records), [score(1, "x"), score(28, "7"), score(null, null), score(20, "x")]);
});
