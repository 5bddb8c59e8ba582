// The page's end of the line to the engine: starts workers, routes messages, cancels, and restarts after a fault.

/**
 * @typedef {"event" | "answer" | "cancelled" | "panic" | "memory" | "died" | "download"} Kind
 * @typedef {(kind: Kind, text: string, files: Blob[]) => void} Listener
 * @typedef {{ id: number, json: string, files: Record<string, Blob>, job: boolean, listener: Listener }} Call
 */

// Places in the engine's shared `SIGNALS`, and what its alarm's values mean.
const CANCEL = 0;
const ALARM = 1;
/** @type {Kind[]} */
const ALARMS = ["died", "panic", "memory"];
/** A job that has not stopped by then is stopped with its worker. */
const CANCEL_GRACE_MS = 300;

const asked = Number(new URLSearchParams(location.search).get("threads"));
/** Zero chooses the build that needs no shared memory. */
let poolSize = globalThis.crossOriginIsolated
  ? Math.min(asked > 0 ? asked : navigator.hardwareConcurrency || 2, 16)
  : 0;
let lastId = 0;
/** @type {(threads: number) => void} */
let announce = () => {};

/** One worker at a time, with the calls that it has yet to answer. */
class Lane {
  /** @type {Map<number, Call>} */
  calls = new Map();
  /** @type {Worker | undefined} */
  worker;
  /** @type {Int32Array | undefined} */
  signals;
  /** Settles once the worker is ready, or has failed. @type {Promise<unknown>} */
  started = Promise.resolve();
  watchdog = 0;

  /** @returns {Worker} */
  start() {
    if (this.worker) return this.worker;
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.worker = worker;
    this.started = new Promise((resolve) => {
      /** @param {{ kind: string, text?: string, [key: string]: any }} message */
      const hear = (message) => resolve(this.worker === worker && this.receive(message));
      worker.onmessage = (event) => hear(event.data);
      // Only a script that could not be fetched gives an error with no message.
      worker.onerror = (event) => hear({ kind: event.message ? "panic" : "download" });
    });
    worker.postMessage({ poolSize });
    return worker;
  }

  /** @param {Call} call */
  send(call) {
    this.calls.set(call.id, call);
    if (call.job && this.signals) Atomics.store(this.signals, CANCEL, 0);
    this.start().postMessage({ id: call.id, json: call.json, files: call.files });
  }

  /** @param {{ kind: string, text?: string, [key: string]: any }} message */
  receive({ kind, id, text = "", files, signals, lock }) {
    if (kind === "ready") return this.watch(signals, lock);
    if (kind === "no-threads") {
      poolSize = 0;
      return this.restart([], "died");
    }
    if (kind === "download") return this.restart([...this.calls.values()], kind);
    if (kind !== "event" && kind !== "answer") return this.crash(/** @type {Kind} */ (kind));
    const call = this.calls.get(id);
    if (kind === "answer") this.calls.delete(id);
    call?.listener(kind, text, files);
  }

  /**
   * A worker that waits on a crashed pool thread can send nothing, so the alarm is read from its memory. A worker
   * that the browser has ended gives up its lock.
   * @param {Int32Array | undefined} signals
   * @param {string} lock
   */
  watch(signals, lock) {
    const worker = this.worker;
    this.signals = signals;
    const check = () => signals && Atomics.load(signals, ALARM) && this.crash(ALARMS[Atomics.load(signals, ALARM)]);
    this.watchdog = window.setInterval(check, 100);
    if (lock) navigator.locks.request(lock, () => this.worker === worker && this.crash("died"));
    announce(poolSize);
  }

  /**
   * Blames the job if there is one, and else the call that was being answered.
   * @param {Kind} kind
   */
  crash(kind) {
    const calls = [...this.calls.values()];
    const jobs = calls.filter((call) => call.job);
    this.restart(jobs.length ? jobs : calls.slice(0, 1), kind);
  }

  /**
   * Ends the worker and these calls. The other calls go to a new worker.
   * @param {Call[]} failed
   * @param {Kind} kind
   */
  restart(failed, kind) {
    this.worker?.terminate();
    this.worker = this.signals = undefined;
    clearInterval(this.watchdog);
    const others = [...this.calls.values()].filter((call) => !failed.includes(call));
    this.calls.clear();
    for (const call of others) route(call);
    for (const call of failed) call.listener(kind, "", []);
  }

  cancel() {
    const jobs = [...this.calls.values()].filter((call) => call.job);
    const stop = () => jobs.some((job) => this.calls.has(job.id)) && this.restart(jobs, "cancelled");
    if (this.signals) Atomics.store(this.signals, CANCEL, 1);
    setTimeout(stop, this.signals ? CANCEL_GRACE_MS : 0);
  }
}

const main = new Lane();
/** Without a pool, jobs get a worker of their own, so that the grid and the charts still answer. */
const spare = new Lane();

/** @param {Call} call */
const route = (call) => (call.job && !poolSize ? spare : main).send(call);

/**
 * Sends a request. The listener hears any number of events, then one message of another kind.
 * @param {string} json
 * @param {Record<string, Blob>} files
 * @param {boolean} job
 * @param {Listener} listener
 */
export function send(json, files, job, listener) {
  route({ id: ++lastId, json, files, job, listener });
}

export function cancelJobs() {
  main.cancel();
  spare.cancel();
}

/** @param {(threads: number) => void} listener Hears the pool's size whenever a worker is ready. */
export function watchPool(listener) {
  announce = listener;
}

/** @returns {Promise<unknown>} */
export function warmUp() {
  main.start();
  return main.started;
}
