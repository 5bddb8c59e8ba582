// What wasm-bindgen writes as scorer.js, for checking the sources beside this file without a build.

export default function init(options?: { module_or_path: Uint8Array }): Promise<unknown>;

export class Scorer {
  constructor(model: string);
  info(): string;
  score(records: string): string;
  free(): void;
}
