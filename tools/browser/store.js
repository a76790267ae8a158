// What a page asks of service-worker.js. Over plain HTTP a browser allows no such worker.

import { pause } from "./bits.js";

export const SITE = new URL("../../", import.meta.url).href;
const WORKER = `${SITE}service-worker.js`;
const PATIENCE = 30_000; // milliseconds, after which a page goes on without the worker
const workers = navigator.serviceWorker;

const isInControl = () => workers.controller?.scriptURL === WORKER;

/** True when the worker comes to that state, and false if it could not be installed. */
export function reached(worker, state) {
  return new Promise((settle) => {
    const look = () => {
      if ([state, "redundant"].includes(worker.state)) settle(worker.state === state);
    };
    worker.addEventListener("statechange", look);
    look();
  });
}

/** The worker's registration, once it serves this page. Null if there can be none. */
export async function connect() {
  if (!workers) return null;
  try {
    if (isInControl()) return await workers.getRegistration(SITE);
    // Earlier releases had JupyterLite's own worker, whose narrower scope would win.
    const earlier = await workers.getRegistration(`${SITE}run/`);
    const wasReplaced = earlier?.scope === `${SITE}run/` && (await earlier.unregister());
    const registration = await workers.register(WORKER);
    const worker = registration.active ?? registration.waiting ?? registration.installing;
    if (!(await reached(worker, "activated"))) return null;
    if (wasReplaced && workers.controller && !isInControl()) {
      location.reload(); // that one serves a page for as long as it is open
      await pause(PATIENCE);
    }
    if (!isInControl()) {
      const changed = new Promise((go) => workers.addEventListener("controllerchange", go));
      worker.postMessage("serve this page"); // a forced reload goes round the worker
      await Promise.race([changed, pause(PATIENCE)]);
    }
    return isInControl() ? registration : null;
  } catch (error) {
    console.warn(error);
    return null;
  }
}

/** The site's files that are not stored yet, each with its path, size and part. */
export const missing = async () => (await fetch(`${SITE}missing.json`)).json();

/** Fetch the files, so that the worker stores them. One that fails is still missing afterwards. */
export async function keep(files, onEach = () => {}) {
  const waiting = [...files];
  async function fetchInTurn() {
    for (let file; (file = waiting.shift()); ) {
      try {
        const answer = await fetch(file.address);
        await answer.arrayBuffer();
        if (answer.ok) onEach(file);
      } catch (error) {
        console.warn(error);
      }
    }
  }
  await Promise.all([fetchInTurn(), fetchInTurn(), fetchInTurn()]);
}

/** Store these parts, and the page, whose first files came before the worker. True if all is. */
export async function keepThisPage(parts) {
  const loaded = [location.href, ...performance.getEntriesByType("resource").map((r) => r.name)];
  const addresses = loaded.map((name) => name.split(/[?#]/)[0].replace(/\/$/, "/index.html"));
  const wanted = (file) => parts.includes(file.part) || addresses.includes(file.address);
  await keep((await missing()).filter(wanted));
  return !(await missing()).some(wanted);
}
