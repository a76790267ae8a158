// Start Python as the browser will, under Node, and run compile.py in it.
//
//     node compile.cjs PYODIDE ROOT        ROOT has the packages, at their paths in that Python

const fs = require("node:fs");
const path = require("node:path");

async function main(folder, root) {
  const { loadPyodide } = require(path.join(folder, "pyodide.js"));
  // The same bytes at each build, and no columns, which only help beside the source.
  const env = { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" };
  const pyodide = await loadPyodide({ indexURL: `${folder}/`, env });
  const mounts = { "/lib/python3.12/site-packages": null, "/usr/lib": null, "/built": root };
  for (const [place, source] of Object.entries(mounts)) {
    pyodide.FS.mkdirTree(place);
    pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root: source ?? root + place }, place);
  }
  for (const name of fs.readdirSync(root, { recursive: true }).sort()) {
    if (/\/lib[^/]*\.so$/.test(name)) await pyodide._api.loadDynlib(`/${name}`, false);
  }
  await pyodide.runPythonAsync(fs.readFileSync(path.join(__dirname, "compile.py"), "utf8"));
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(error.message ?? error);
  process.exit(1);
});
