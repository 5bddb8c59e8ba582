// What wasm-bindgen writes as scorer.js, for checking the sources beside this file without a build.

import type { ModelInfo, Prediction } from "./index.d.ts";

/** Records that have the same keys, with their values one record after another. */
export interface RecordBatch {
  keys: string[];
  rows: number;
  values: unknown[];
}

export default function init(options?: { module_or_path: Uint8Array }): Promise<unknown>;

export class Scorer {
  constructor(model: string);
  info(): ModelInfo;
  score(batches: RecordBatch[]): (Omit<Prediction, "probabilities"> & { probabilities: number[] })[];
  free(): void;
}
