// One thread of the engine's pool.

import { crashMessage, importEngine } from "./deferred.js";

/** @param {MessageEvent<{ module: WebAssembly.Module, memory: WebAssembly.Memory }>} event */
self.onmessage = async ({ data: { module, memory } }) => {
  /** @type {any} */
  let engine;
  try {
    engine = await importEngine("threads");
    await engine.default({ module_or_path: module, memory });
  } catch {
    return postMessage({ kind: "no-threads" });
  }
  try {
    engine.run_pool_thread();
  } catch (error) {
    // A trap, such as a stack overflow, sets no crash code.
    postMessage(crashMessage(engine, error));
  }
};
