// Projects in IndexedDB. `projects` holds each one's JSON; `files` holds its blobs, keyed [project id, file id].

/** @typedef {{ address: string }} Link The link that a project was started from. */
/** @typedef {{ link?: Link, results?: string }} Beside What is kept beside a project. */
/** @typedef {{ id: string, title: string, updated: number }} Heading */
/** @typedef {Heading & { revision: number, json: string } & Beside} StoredProject */

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
const promised = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/**
 * Runs `work` as one transaction, and settles once that is written.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(projects: IDBObjectStore, files: IDBObjectStore) => Promise<T>} work
 * @returns {Promise<T>}
 */
async function transact(mode, work) {
  if (!database) {
    const opening = indexedDB.open("tablab", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("projects", { keyPath: "id" });
      opening.result.createObjectStore("files");
    };
    database = promised(opening);
  }
  try {
    const transaction = (await database).transaction(["projects", "files"], mode);
    const written = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const result = work(transaction.objectStore("projects"), transaction.objectStore("files"));
    return (await Promise.all([result, written]))[0];
  } catch (error) {
    // The connection may be what failed, as when the user clears the site's data.
    database = undefined;
    throw error;
  }
}

/** @param {string} id */
const filesOf = (id) => IDBKeyRange.bound([id], [id, []]);

/** @returns {Promise<(Heading & { link?: string })[]>} Newest first. */
export const listProjects = () =>
  transact("readonly", async (projects) => {
    /** @type {StoredProject[]} */
    const all = await promised(projects.getAll());
    all.sort((a, b) => b.updated - a.updated);
    return all.map(({ id, title, updated, link }) => ({ id, title, updated, link: link?.address }));
  });

/**
 * @param {string} id
 * @returns {Promise<(StoredProject & { files: Record<string, Blob> }) | undefined>}
 */
export const loadProject = (id) =>
  transact("readonly", async (projects, files) => {
    const stored = await promised(projects.get(id));
    const keys = /** @type {string[][]} */ (await promised(files.getAllKeys(filesOf(id))));
    const blobs = await promised(files.getAll(filesOf(id)));
    return stored && { ...stored, files: Object.fromEntries(keys.map(([, file], index) => [file, blobs[index]])) };
  });

/**
 * Writes the revision after `revision`, unless another tab has written or deleted the project since.
 * @param {string} id
 * @param {number} revision
 * @param {string} title
 * @param {number} updated
 * @param {string} json
 * @param {Beside} beside
 * @param {Record<string, Blob>} blobs
 * @returns {Promise<boolean>}
 */
export const saveProject = (id, revision, title, updated, json, beside, blobs) =>
  transact("readwrite", async (projects, files) => {
    if (((await promised(projects.get(id)))?.revision ?? 0) !== revision) return false;
    const storedIds = /** @type {string[][]} */ (await promised(files.getAllKeys(filesOf(id)))).map(([, file]) => file);
    for (const file of storedIds) if (!Object.hasOwn(blobs, file)) files.delete([id, file]);
    for (const [file, blob] of Object.entries(blobs)) if (!storedIds.includes(file)) files.put(blob, [id, file]);
    projects.put({ id, title, updated, revision: revision + 1, json, ...beside });
    return true;
  });

/** @param {string | undefined} id Without one, every project goes. */
export const deleteProjects = (id) =>
  transact("readwrite", async (projects, files) => {
    if (id === undefined) return [projects.clear(), files.clear()];
    return [projects.delete(id), files.delete(filesOf(id))];
  });

/** @returns {boolean} */
function isInOtherOrigin() {
  try {
    return window.top?.location.origin !== location.origin;
  } catch {
    return true;
  }
}

/**
 * What may make the browser delete the store. No API tells of WebKit's rules, so it is known by its name.
 * @param {boolean} asks Whether to ask for persistent storage first.
 * @returns {Promise<"quitting" | "seven-days" | "low-space" | undefined>}
 */
export async function storageRisk(asks) {
  const isPersistent = await (async () => navigator.storage[asks ? "persist" : "persisted"]())().catch(() => false);
  const isWebKit = /AppleWebKit/.test(navigator.userAgent) && !/Chrome\//.test(navigator.userAgent);
  if (isWebKit && isInOtherOrigin()) return "quitting";
  if (isPersistent) return undefined;
  return isWebKit ? "seven-days" : "low-space";
}
