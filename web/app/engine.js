// The page's client of the engine: starts workers, routes messages, cancels, and restarts after a crash.

/**
 * @typedef {"event" | "response" | "cancelled" | "panic" | "memory" | "died" | "download"} MessageKind
 * @typedef {(kind: MessageKind, body: unknown, files: Blob[]) => void} Listener
 * @typedef {{ kind: string, [key: string]: any }} WorkerMessage
 * @typedef {{ id: number, body: unknown, files: Record<string, Blob>, isJob: boolean, listener: Listener }} PendingRequest
 */

// Indices into the engine's shared `FLAGS`, and what each crash code means.
const CANCEL = 0;
const CRASH_CODE = 1;
/** @type {MessageKind[]} */
const CRASH_KINDS = ["died", "panic", "memory"];
/** A job that has not stopped by then is stopped with its worker. */
const CANCEL_GRACE_MS = 300;
/** A pool that has not started by then is given up for one thread. */
const POOL_TIMEOUT_MS = 10_000;
const IDLE_MS = 3000;
/** The least times between two drawings of a job's progress, and of its models. Drawing takes a core from the job. */
const PROGRESS_INTERVAL_MS = 250;
const MODEL_INTERVAL_MS = 1000;

const requestedThreads = Number(new URLSearchParams(location.search).get("threads"));
/** Zero chooses the build that needs no shared memory. */
let poolSize = globalThis.crossOriginIsolated
  ? Math.min(requestedThreads > 0 ? requestedThreads : navigator.hardwareConcurrency || 2, 16)
  : 0;
let lastId = 0;
/** @type {(threads: number) => void} */
let poolListener = () => {};

/** One worker at a time, with its pool and the requests that it has yet to answer. */
class WorkerClient {
  /** @type {Map<number, PendingRequest>} */
  requests = new Map();
  /** @type {Worker | undefined} */
  worker;
  /** @type {Worker[]} */
  pool = [];
  poolTimer = 0;
  /** @type {Int32Array | undefined} */
  flags;
  /** Settles once the worker is ready, or has failed. @type {Promise<unknown>} */
  started = Promise.resolve();
  watchdog = 0;

  /** @returns {Worker} */
  start() {
    if (this.worker) return this.worker;
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.worker = worker;
    this.started = new Promise((resolve) => {
      /** @param {WorkerMessage} message */
      const onMessage = (message) => {
        const isCurrent = this.worker === worker;
        if (isCurrent && message.kind === "start-pool") this.startPool(message, onMessage);
        else resolve(isCurrent && this.receive(message));
      };
      worker.onmessage = (event) => onMessage(event.data);
      // Only a script that could not be fetched gives an error with no message.
      worker.onerror = (event) => onMessage({ kind: event.message ? "panic" : "download" });
    });
    worker.postMessage({ poolSize });
    return worker;
  }

  /**
   * The page starts the pool, since Firefox can hang when a worker starts another under a debugger.
   * @param {WorkerMessage} message
   * @param {(message: WorkerMessage) => void} onMessage
   */
  startPool({ module, memory }, onMessage) {
    const giveUp = () => onMessage({ kind: "no-threads" });
    this.poolTimer = window.setTimeout(giveUp, POOL_TIMEOUT_MS);
    for (let index = 0; index < poolSize; index++) {
      const thread = new Worker(new URL("pool-worker.js", import.meta.url), { type: "module" });
      this.pool.push(thread);
      thread.onmessage = (event) => onMessage(event.data);
      thread.onerror = giveUp;
      thread.postMessage({ module, memory });
    }
  }

  /** @param {PendingRequest} request */
  send(request) {
    this.requests.set(request.id, request);
    if (request.isJob && this.flags) Atomics.store(this.flags, CANCEL, 0);
    this.start().postMessage({ id: request.id, body: request.body, files: request.files });
  }

  /** @param {WorkerMessage} message */
  receive({ kind, id, body, files, flags, lock, hasStarted }) {
    if (kind === "ready") return this.watch(flags, lock);
    if (kind === "no-threads") {
      poolSize = 0;
      this.restart([], "died");
      return warmUp();
    }
    if (kind === "download" && !hasStarted) return this.restart([...this.requests.values()], kind);
    if (kind !== "event" && kind !== "response") return this.crash(/** @type {MessageKind} */ (kind));
    const request = this.requests.get(id);
    if (kind === "response") this.requests.delete(id);
    request?.listener(kind, body, files);
  }

  /**
   * A worker that waits on a crashed pool thread can send nothing, so the crash code is read from its memory. A worker
   * that the browser has ended gives up its lock.
   * @param {Int32Array | undefined} flags
   * @param {string} lock
   */
  watch(flags, lock) {
    const worker = this.worker;
    this.flags = flags;
    clearTimeout(this.poolTimer);
    const check = () => {
      const code = flags && Atomics.load(flags, CRASH_CODE);
      if (code) this.crash(CRASH_KINDS[code]);
    };
    this.watchdog = window.setInterval(check, 100);
    if (lock) navigator.locks.request(lock, () => this.worker === worker && this.crash("died"));
    poolListener(poolSize);
  }

  /**
   * Blames the job if there is one, and else the request that was being answered.
   * @param {MessageKind} kind
   */
  crash(kind) {
    const requests = [...this.requests.values()];
    const jobs = requests.filter((request) => request.isJob);
    this.restart(jobs.length ? jobs : requests.slice(0, 1), kind);
  }

  /**
   * Ends the worker, its pool and these requests. The other requests go to a new worker.
   * @param {PendingRequest[]} failed
   * @param {MessageKind} kind
   */
  restart(failed, kind) {
    this.worker?.terminate();
    for (const thread of this.pool.splice(0)) thread.terminate();
    this.worker = this.flags = undefined;
    clearTimeout(this.poolTimer);
    clearInterval(this.watchdog);
    const others = [...this.requests.values()].filter((request) => !failed.includes(request));
    this.requests.clear();
    for (const request of others) route(request);
    for (const request of failed) request.listener(kind, undefined, []);
  }

  cancel() {
    const jobs = [...this.requests.values()].filter((request) => request.isJob);
    const stop = () => jobs.some((job) => this.requests.has(job.id)) && this.restart(jobs, "cancelled");
    if (this.flags) Atomics.store(this.flags, CANCEL, 1);
    setTimeout(stop, this.flags ? CANCEL_GRACE_MS : 0);
  }
}

const mainWorker = new WorkerClient();
/** Without a pool, jobs get a worker of their own, so that the grid and the charts still answer. */
const jobWorker = new WorkerClient();

/** @param {PendingRequest} request */
const route = (request) => (request.isJob && !poolSize ? jobWorker : mainWorker).send(request);

/**
 * Sends a request. The listener hears any number of events, then one message of another kind.
 * @param {unknown} body
 * @param {Record<string, Blob>} files
 * @param {boolean} isJob
 * @param {Listener} listener
 */
export function send(body, files, isJob, listener) {
  route({ id: ++lastId, body, files, isJob, listener: batching(listener) });
}

/**
 * Passes a job's events on in batches, and all that are left before its last message.
 * @param {Listener} listener
 * @returns {Listener}
 */
function batching(listener) {
  const progress = throttle(listener, PROGRESS_INTERVAL_MS);
  const models = throttle(listener, MODEL_INTERVAL_MS);
  return (kind, body, files) => {
    if (kind === "event") return (files.length ? models : progress).add(kind, body, files);
    progress.flush();
    models.flush();
    listener(kind, body, files);
  };
}

/**
 * The first message passes at once. Later ones wait until the interval is over.
 * @param {Listener} listener
 * @param {number} interval
 * @returns {{ add: Listener, flush: () => void }}
 */
function throttle(listener, interval) {
  /** @type {Parameters<Listener>[]} */
  const held = [];
  let timer = 0;
  const flush = () => {
    for (const message of held.splice(0)) listener(...message);
  };
  const tick = () => {
    timer = held.length ? window.setTimeout(tick, interval) : 0;
    flush();
  };
  /** @type {Listener} */
  const add = (...message) => {
    held.push(message);
    if (!timer) tick();
  };
  return { add, flush };
}

export function cancelJobs() {
  mainWorker.cancel();
  jobWorker.cancel();
}

/** @param {(threads: number) => void} listener Hears the pool's size whenever a worker is ready. */
export function watchPool(listener) {
  poolListener = listener;
}

/** @returns {Promise<unknown>} */
export function warmUp() {
  mainWorker.start();
  return mainWorker.started;
}

/**
 * Waits until the engine has had no work for a while.
 * @returns {Promise<void>}
 */
export async function idle() {
  const isBusy = () => mainWorker.requests.size + jobWorker.requests.size > 0;
  for (let seen = -1; seen !== lastId || isBusy(); ) {
    seen = lastId;
    await new Promise((resolve) => setTimeout(resolve, IDLE_MS));
  }
}
