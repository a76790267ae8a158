// Keeps each file of the site that the student has fetched, and serves it with no network.
//
// The build puts FILES in front: each file's path, with its size and the start of its SHA-256. So
// this script changes with the site, and the browser installs it anew. A file is stored under its
// path and hash. The new version takes over only when it has all that the old one had stored.
// The student's work is elsewhere, in IndexedDB, which nothing here touches.

const SITE = new URL(".", location).href;
const STORE = `dengue-lab ${SITE}`;
const LAST_FILES = `${SITE}last-files.json`; // FILES of the version in use

const addressOf = (path) => new URL(path, SITE).href; // real counts have addresses of their own
const keyOf = (path) => `${addressOf(path)}?${FILES[path].hash}`;
const folderOf = (path) => path.slice(0, path.lastIndexOf("/") + 1);
const storing = new Map(); // for each file that has arrived, a promise that it is stored

async function storedKeys() {
  const requests = await (await caches.open(STORE)).keys();
  return new Set(requests.map((request) => request.url));
}

/** Without the marks of a redirect or of compression, which hold no longer. */
function plain(body, answer) {
  const headers = new Headers(answer.headers);
  for (const name of ["content-encoding", "content-length", "vary"]) headers.delete(name);
  return new Response(body, { status: answer.status, headers });
}

/** Whether the answer was this version's file, and is now stored. */
async function stored(path, answer) {
  const content = await answer.arrayBuffer();
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", content));
  const hash = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (!answer.ok || !hash.startsWith(FILES[path].hash)) return false;
  await (await caches.open(STORE)).put(keyOf(path), plain(content, answer));
  return true;
}

const storedAfresh = async (path) => stored(path, await fetch(addressOf(path), { cache: "reload" }));

async function serve(path, event) {
  await storing.get(path);
  const kept = await caches.match(keyOf(path), { cacheName: STORE });
  if (kept) return kept;
  // A page's first files are in the HTTP cache already. Python's need no second copy there.
  const cache = path.startsWith("run/python/") ? "no-store" : "no-cache";
  const answer = await fetch(addressOf(path), { cache });
  if (!answer.ok) return answer;
  const done = stored(path, answer.clone())
    .then((isStored) => isStored || storedAfresh(path))
    .catch(console.warn); // a broken download, or a full disk
  event.waitUntil(done);
  // Only once it has all arrived: a second try must not wait for a download that has stalled.
  const ending = new TransformStream({ flush: () => void storing.set(path, done) });
  return plain(answer.body.pipeThrough(ending), answer);
}

async function missing() {
  await Promise.all(storing.values());
  const keys = await storedKeys();
  const paths = Object.keys(FILES).filter((path) => !keys.has(keyOf(path)));
  return Response.json(paths.map((path) => ({ ...FILES[path], path, address: addressOf(path) })));
}

function respond(event) {
  const { href, search } = new URL(event.request.url);
  const address = href.split(/[?#]/)[0];
  const name = address.startsWith(SITE) ? decodeURI(address.slice(SITE.length)) : address;
  const path = name === "" || name.endsWith("/") ? `${name}index.html` : name;
  if (path === "missing.json") return missing();
  if (Object.hasOwn(FILES, `${path}/index.html`)) return Response.redirect(`${address}/${search}`);
  const isPage = event.request.mode === "navigate";
  if (Object.hasOwn(FILES, path)) {
    return isPage ? serve(path, event).catch(notStoredPage) : serve(path, event);
  }
  if (isPage && path.startsWith("run/tree/")) {
    // Jupyter gives each folder an address, at which the site has no page.
    const folder = name.slice("run/tree/".length);
    return Response.redirect(`${SITE}run/tree/?folder=${encodeURIComponent(folder)}`);
  }
  // Jupyter asks for files that may not exist, and must not wait for a network to hear so.
  return path.startsWith("run/") && !isPage ? new Response(null, { status: 404 }) : null;
}

function notStoredPage() {
  const page = NOT_STORED.replaceAll("{site}", SITE);
  return new Response(page, { status: 503, headers: { "content-type": "text/html" } });
}

/** Fetch the new form of each stored file, and new files but for those in folders never used. */
async function catchUp() {
  const last = await (await caches.match(LAST_FILES, { cacheName: STORE }))?.json();
  if (!last) return;
  const keys = await storedKeys();
  const used = Object.keys(last).filter((path) => keys.has(`${addressOf(path)}?${last[path].hash}`));
  const unusedFolders = new Set(Object.keys(last).map(folderOf));
  for (const path of used) unusedFolders.delete(folderOf(path));
  for (const path of Object.keys(FILES)) {
    const wanted = path in last ? used.includes(path) : !unusedFolders.has(folderOf(path));
    if (wanted && !keys.has(keyOf(path)) && !(await storedAfresh(path))) {
      throw new Error(`${path} is not this version's file. The stored version stays in use.`);
    }
  }
}

async function dropOldFiles() {
  const store = await caches.open(STORE);
  await store.put(LAST_FILES, Response.json(FILES));
  const current = new Set([LAST_FILES, ...Object.keys(FILES).map(keyOf)]);
  for (const key of await storedKeys()) {
    if (!current.has(key)) await store.delete(key);
  }
}

self.addEventListener("install", (event) => event.waitUntil(catchUp()));
self.addEventListener("activate", (event) => event.waitUntil(dropOldFiles()));
self.addEventListener("message", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const answer = event.request.method === "GET" && respond(event);
  if (answer) event.respondWith(answer);
});

// JupyterLite's own worker gets the other requests. Through it Python sees the student's files.
// It also makes a new version take over as soon as it is installed.
importScripts("run/service-worker.js");
