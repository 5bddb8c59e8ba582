import { readFile } from "node:fs/promises";
import { loader } from "./model.js";
import init from "./scorer.js";

// Node's fetch reads no files.
export const loadModel = loader(async () =>
  init({ module_or_path: await readFile(new URL("scorer_bg.wasm", import.meta.url)) }),
);
