// Runs in the kernel's worker, where JupyterLite takes it for pyodide.js.
//
// Its loadPyodide gives a Python with the course's packages loaded, so that no cell need install
// anything. It tells the page how far it has got. The build puts CONTENTS in front: see
// tools/build_python.py.

const AT_ONCE = 4; // downloads
const SILENCE = 60_000; // milliseconds without a byte, after which a download counts as broken
const PAUSE = 3_000; // milliseconds before the next try

const report = (stage, more) => self.postMessage({ python: { stage, ...more } });

// The page answers our first report with the notebook's first code cell.
let firstCell = { code: "", usesPandas: false };
self.addEventListener("message", ({ data }) => (firstCell = data.firstCell ?? firstCell));
report("starting");

/** Downloads a list of files, and counts their bytes for the page. */
class Downloads {
  constructor(folder, files, stage) {
    Object.assign(this, { folder, files, stage, done: 0, shown: -1 });
    this.total = files.reduce((sum, file) => sum + file.size, 0);
  }

  count(bytes) {
    this.done += bytes;
    const percent = Math.floor((100 * this.done) / this.total);
    if (bytes > 0 && percent !== this.shown) {
      this.shown = percent;
      report(this.stage, { done: this.done, total: this.total });
    }
  }

  /** The file's content. A damaged pack fails gzip's own checksum. */
  async once(file) {
    const broken = new AbortController();
    let timer = setTimeout(() => broken.abort(), SILENCE);
    let received = 0;
    const counter = new TransformStream({
      transform: (chunk, stream) => {
        clearTimeout(timer);
        timer = setTimeout(() => broken.abort(), SILENCE);
        received += chunk.length;
        this.count(chunk.length);
        stream.enqueue(chunk);
      },
    });
    try {
      const isPack = file.name.endsWith(".pack");
      const address = this.folder + file.name + (isPack ? `?${file.mark}` : "");
      const answer = await fetch(address, { signal: broken.signal });
      if (!answer.ok) throw new Error(`${file.name}: HTTP ${answer.status}`);
      const body = answer.body.pipeThrough(counter);
      const content = isPack ? body.pipeThrough(new DecompressionStream("gzip")) : body;
      return new Uint8Array(await new Response(content).arrayBuffer());
    } catch (error) {
      this.count(-received);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async patiently(file, tries) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.once(file);
      } catch (error) {
        if (attempt >= tries) throw error;
        this.shown = -1;
        report("broken");
        await new Promise((resume) => setTimeout(resume, PAUSE));
      }
    }
  }

  /** A promise of each file's content. They are fetched in order, a few at a time. */
  start(tries) {
    const contents = [];
    for (const [index, file] of this.files.entries()) {
      const turn = contents[index - AT_ONCE] ?? Promise.resolve();
      contents.push(turn.then(() => this.patiently(file, tries)));
    }
    return contents;
  }
}

/** Write a ustar archive's files into Python's file system, without copying. Give their paths. */
function unpack(tar, FS) {
  const decoder = new TextDecoder();
  const field = (start, size) => decoder.decode(tar.subarray(start, start + size)).split("\0")[0];
  const paths = [];
  let folder = "";
  for (let header = 0; tar[header]; ) {
    const path = `/${field(header + 345, 155)}/${field(header, 100)}`;
    const size = parseInt(field(header + 124, 12), 8);
    const parent = path.slice(0, path.lastIndexOf("/"));
    if (parent !== folder) FS.mkdirTree((folder = parent));
    FS.writeFile(path, tar.subarray(header + 512, header + 512 + size), { canOwn: true });
    paths.push(path.replace("//", "/"));
    header += 512 + Math.ceil(size / 512) * 512;
  }
  return paths;
}

async function install(pyodide, packages, packs) {
  const unpacked = packs.map(async (pack) => unpack(await pack, pyodide.FS));
  // Python links an extension when it imports it, but would not find the libraries that it needs.
  for (const path of (await Promise.all(unpacked)).flat().sort()) {
    if (/\/lib[^/]*\.so$/.test(path)) await pyodide._api.loadDynlib(path, false);
  }
  for (const name of packages) pyodide.loadedPackages[name] = "default channel";
  pyodide.runPython("import importlib; importlib.invalidate_caches()");
}

/** A function that loads pandas. After a failure, its next call tries again. */
function tablesLoader(pyodide, folder) {
  const { packages, packs } = CONTENTS.tables;
  let loading = null;
  async function load() {
    try {
      // All or nothing: Python would import half a package.
      const contents = await Promise.all(new Downloads(folder, packs, "tables").start(2));
      await install(pyodide, packages, contents);
    } catch (error) {
      loading = null;
      throw error;
    }
  }
  return () => (loading ??= load());
}

async function startPython({ packages: _, ...options }) {
  const { core, start } = CONTENTS;
  const folder = options.indexURL;
  const files = new Downloads(folder, [...core, ...start.packs], "download").start(Infinity);
  // Pyodide fetches its core itself, and hangs if that fails. By now the browser has a copy.
  await Promise.all(files.slice(0, core.length));
  importScripts(`${folder}pyodide.js`); // which replaces self.loadPyodide
  const pyodide = await self.loadPyodide(options);
  await install(pyodide, start.packages, files.slice(core.length));

  const loadTables = tablesLoader(pyodide, folder);
  if (firstCell.usesPandas) await loadTables().catch(console.warn);
  report("imports");
  pyodide.runPython("import gc; gc.disable()"); // imports make much that lasts, and little garbage
  pyodide.pyimport("pyodide_kernel");
  const browser = pyodide.pyimport("dengue_lab.browser");
  browser.start(() => loadTables().finally(() => report("tablesDone")));
  browser.import_ahead(firstCell.code);
  pyodide.runPython("gc.freeze(); gc.enable()");
  report("ready");
  return pyodide;
}

self.loadPyodide = (options) =>
  startPython(options).catch((error) => {
    report("failed", { cause: String(error) });
    throw error;
  });
