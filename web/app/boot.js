// Starts the page: first the service worker, which may reload it once, then the page's wasm, then the engine.

import * as engine from "./engine.js";
import { cacheForOffline, isolate } from "./hosting.js";

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

try {
  await isolate();
  const page = await import(new URL("page.js", import.meta.url).href);
  await page.default();
  element("splash").remove();
  await engine.warmUp();
  // The rest of the site must not compete with a first run for the network and the cores.
  engine.idle().then(cacheForOffline);
} catch (error) {
  element("splash-status").textContent =
    error instanceof WebAssembly.CompileError
      ? "This browser is too old for Tablab, which needs WebAssembly with SIMD. Please update it."
      : "Tablab could not be downloaded. Check your connection.";
  element("splash-retry").hidden = false;
  element("splash-retry").onclick = () => location.reload();
}
