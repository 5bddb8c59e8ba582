// The engine's worker: loads a build of the engine and hands it the page's requests.

import { crashMessage, importEngine } from "./deferred.js";
import { INITIAL_PAGES, loadReaders, RequestContext } from "./request-context.js";

/** @typedef {{ id: number, body: unknown, files: Record<string, Blob> }} PageRequest */

const POLL_MS = 8;
/** In pages of 64 KB. Some phones refuse to reserve the first. */
const MEMORY_LIMITS = [65_536, 32_768, 16_384, 8192];

/** @type {any} */
let engine;
/** Requests are taken in order, also across the wait for a module. @type {Promise<unknown>} */
let queue;
/** @type {PageRequest[]} */
const postponed = [];
let timer = 0;
let hasCrashed = false;

/** @returns {WebAssembly.Memory | undefined} */
function sharedMemory() {
  for (const maximum of MEMORY_LIMITS) {
    try {
      return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum, shared: true });
    } catch {}
  }
}

/**
 * Takes a lock for as long as this worker lives, where the browser has locks.
 * @returns {Promise<string>}
 */
function holdLock() {
  const name = `tablab worker ${Math.random()}`;
  return new Promise((resolve, reject) => {
    navigator.locks.request(name, () => new Promise(() => resolve(name))).catch(reject);
  }).catch(() => "");
}

/**
 * @param {number} poolSize
 * @returns {Promise<object>} The message for the page.
 */
async function start(poolSize) {
  const memory = poolSize ? sharedMemory() : new WebAssembly.Memory({ initial: INITIAL_PAGES });
  if (!memory) return { kind: "no-threads" };
  try {
    engine = await importEngine(poolSize ? "threads" : "plain");
    await engine.default({ memory });
    if (poolSize) {
      postMessage({ kind: "start-pool", module: engine.compiled_module(), memory });
      // If the pool cannot start, the page ends this worker.
      engine.build_pool(poolSize);
    }
  } catch (error) {
    return { kind: poolSize && !(error instanceof TypeError) ? "no-threads" : "download" };
  }
  const flags = engine.start();
  if (poolSize) engine.warm_up();
  return { kind: "ready", flags: poolSize ? flags : undefined, lock: await holdLock() };
}

/**
 * After a trap the engine's state is unknown, so this worker does no more, and the page replaces it.
 * @param {unknown} error
 */
function reportCrash(error) {
  hasCrashed = true;
  postMessage(crashMessage(engine, error));
}

/** Passes on a job's messages until it ends, and then takes up the requests that waited for its threads. */
function poll() {
  clearTimeout(timer);
  if (hasCrashed) return;
  try {
    if (engine.poll()) timer = setTimeout(poll, POLL_MS);
    else for (const request of postponed.splice(0)) queue = queue.then(() => handle(request)).catch(reportCrash);
  } catch (error) {
    reportCrash(error);
  }
}

/** @param {PageRequest} request */
async function handle(request) {
  if (hasCrashed) return;
  const attempt = (last = false) => engine.handle(request.body, new RequestContext(request.id, request.files), last);
  let status = attempt();
  if (status === engine.HandleStatus.NeedsReaders) {
    await loadReaders();
    status = attempt(true);
  }
  if (status === engine.HandleStatus.NeedsPool) postponed.push(request);
  poll();
}

self.onmessage = ({ data }) => {
  queue = queue
    ? queue.then(() => handle(data)).catch(reportCrash)
    : start(data.poolSize).then((message) => {
        postMessage(message);
        // A worker that did not start answers nothing: the page sends its requests elsewhere.
        return "lock" in message ? undefined : new Promise(() => {});
      });
};
