// What the engine can ask of the browser while it answers one request: read its files, and send files back.

/** Each read of a blob is a round trip to the browser, so they are few and large. */
const BLOCK_BYTES = 4 << 20;
/** Up to this size, one trip is quicker than parsing one block while the next is read. */
const WHOLE_FILE_BYTES = 16 << 20;
/** What a module's memory starts with, in pages of 64 KB. */
export const INITIAL_PAGES = 160;

/** The module for Parquet, workbooks, SPSS, Stata and the exports, once it has been needed. @type {any} */
let readers;
let readerLoads = 0;

/** @returns {Promise<void>} */
export async function loadReaders() {
  try {
    // A browser remembers a failed import, and an instance that has trapped, by its address.
    const module = await import(new URL(`readers/readers.js?${readerLoads++}`, import.meta.url).href);
    await module.default({ memory: new WebAssembly.Memory({ initial: INITIAL_PAGES }) });
    readers = module;
  } catch {}
}

/**
 * @param {(module: any) => Uint8Array} use
 * @returns {Uint8Array | undefined} Nothing while the module is not loaded.
 */
function withReaders(use) {
  const module = readers;
  // If this throws it may have trapped, and then the next use loads a fresh instance.
  readers = undefined;
  const bytes = module && use(module);
  readers = module;
  return bytes;
}

export class RequestContext {
  /** @type {Blob[][]} */
  attached = [];
  block = { file: "", start: 0, bytes: new Uint8Array() };

  /**
   * @param {number} id
   * @param {Record<string, Blob>} files
   */
  constructor(id, files) {
    this.id = id;
    this.files = files;
  }

  /**
   * @param {string} file
   * @param {number} offset
   * @param {Uint8Array} buffer
   * @returns {number} The count of bytes read.
   */
  read(file, offset, buffer) {
    const blob = this.files[file];
    const end = Math.min(offset + buffer.length, blob.size);
    if (offset >= end) return 0;
    const cached = this.block;
    if (cached.file !== file || offset < cached.start || end > cached.start + cached.bytes.length) {
      const length = blob.size <= WHOLE_FILE_BYTES ? blob.size : BLOCK_BYTES;
      const slice = blob.slice(offset, Math.max(end, offset + length));
      this.block = { file, start: offset, bytes: new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice)) };
    }
    buffer.set(this.block.bytes.subarray(offset - this.block.start, end - this.block.start));
    return end - offset;
  }

  /**
   * Adds to the end of one of the next message's files.
   * @param {number} index
   * @param {Uint8Array} bytes
   */
  attach(index, bytes) {
    this.attached[index] ??= [];
    this.attached[index].push(new Blob([bytes.slice()]));
  }

  /**
   * @param {"event" | "response"} kind
   * @param {unknown} body
   */
  send(kind, body) {
    postMessage({ kind, id: this.id, body, files: Array.from(this.attached, (parts) => new Blob(parts)) });
    this.attached = [];
  }

  /**
   * @param {string} file
   * @param {string} name
   * @param {string} options
   */
  pack(file, name, options) {
    const whole = () => new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.files[file]));
    return withReaders((module) => module.pack(name, whole(), options));
  }

  /**
   * @param {string} kind
   * @param {string} json
   */
  writeExport(kind, json) {
    return withReaders((module) => module.write_export(kind, json));
  }

  /** @param {Uint8Array[]} batches */
  parquet(batches) {
    return withReaders((module) => module.parquet(batches));
  }
}
