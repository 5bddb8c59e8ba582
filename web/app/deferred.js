// Fetches the part of the engine that a first visit does not need, when a thread first calls into it.

/** The page tells this apart from a crash. */
export class DownloadError extends Error {}

/**
 * The call comes from the middle of the engine's work, so it cannot wait for a promise.
 * @param {URL} url
 * @returns {ArrayBuffer}
 */
function fetchAtOnce(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {}
  if (request.status !== 200) throw new DownloadError();
  return request.response;
}

/**
 * @param {ArrayBuffer} bytes
 * @returns {WebAssembly.Module}
 */
function compile(bytes) {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    // A sign-in page of a public network may have come in its place.
    throw error instanceof WebAssembly.CompileError ? new DownloadError() : error;
  }
}

/**
 * Imports a build of the engine, and gives it the means to load the rest of itself.
 * @param {"threads" | "plain"} folder
 * @returns {Promise<any>}
 */
export function importEngine(folder) {
  /** @param {WebAssembly.Exports} primary */
  const instantiateDeferred = (primary) => {
    const bytes = fetchAtOnce(new URL(`${folder}/deferred.wasm`, import.meta.url));
    new WebAssembly.Instance(compile(bytes), { primary });
  };
  Object.assign(globalThis, { instantiateDeferred });
  return import(new URL(`${folder}/engine.js`, import.meta.url).href);
}

/**
 * The message for the page after the engine has thrown.
 * @param {any} engine
 * @param {unknown} error
 * @returns {{ kind: "download" | "memory" | "panic", hasStarted?: true }}
 */
export function crashMessage(engine, error) {
  if (error instanceof DownloadError) return { kind: "download", hasStarted: true };
  return { kind: engine.ran_out_of_memory() ? "memory" : "panic" };
}
