// Runs on each of Jupyter's pages. It starts Jupyter, once the files that it loads can be stored.

import { Bar } from "./bar.js";
import { openDocument, pause, speaker } from "./bits.js";
import { JUPYTERLITE, USES_PANDAS, WORDS } from "./built.js";
import { isOutOfReach, showPictures, upToDate } from "./copies.js";
import { beTheOnlyTab, folderOf, keepLateChanges, keepOtherEncodings } from "./files.js";
import { SITE, connect, keepThisPage, missing, reached } from "./store.js";

// In milliseconds. A version that is found later, or takes over later, is announced in the bar.
const LOOK_FOR_UPDATE = 1_500;
const TAKE_OVER = 5_000; // the old worker may be waiting for a page that has gone

const pathIn = (address) => new URL(address).searchParams.get("path");
const usesPandas = (code) => new RegExp(USES_PANDAS).test(code);

/** The edition that the file is in, or else the one that was used last. */
function languageOf(path) {
  const edition = path?.split("/")[0];
  if (Object.hasOwn(WORDS, edition)) localStorage.setItem("dengue-lab language", edition);
  return localStorage.getItem("dengue-lab language") ?? navigator.language.split("-")[0];
}

/** The folder that the list of files shows. From File > Open, it is where that Python looks. */
function folderToShow() {
  const isFromNotebook = document.referrer.startsWith(`${SITE}run/notebooks/`);
  const beside = isFromNotebook ? folderOf(pathIn(document.referrer) ?? "") : null;
  return new URL(location).searchParams.get("folder") ?? beside;
}

/** Whether a newer version of the site has just replaced the stored one. */
async function tookUpdate(registration, bar) {
  await Promise.race([registration.update().catch(() => {}), pause(LOOK_FOR_UPDATE)]);
  const newer = registration.installing ?? registration.waiting;
  if (!newer) return false;
  let notice;
  const declined = new Promise((go) => (notice = bar.notice("updating", {}, "notNow", go)));
  const heldUp = reached(newer, "installed").then(() => pause(TAKE_OVER));
  await Promise.race([reached(newer, "activated"), declined, heldUp]);
  notice.remove();
  return ["activating", "activated"].includes(newer.state);
}

function codeCells() {
  const cells = openDocument()?.model.sharedModel.cells ?? [];
  return cells.filter((cell) => cell.cell_type === "code").map((cell) => cell.source);
}

/** Each start of Python makes a Worker that runs python.js. Jupyter gives no other way to it. */
function listenToPython(onReport) {
  window.Worker = class extends Worker {
    constructor(...how) {
      super(...how);
      this.addEventListener("message", ({ data }) => data?.python && onReport(data.python, this));
    }
  };
}

/** Store what the notebook's later cells will need, whether or not they are run today. */
async function keepForLater(bar) {
  const parts = codeCells().some(usesPandas) ? ["any notebook", "tables"] : ["any notebook"];
  if (await keepThisPage(parts)) bar.showStored();
  navigator.storage?.persist?.(); // or a browser that is short of space may drop the student's work
}

async function watchPython(bar, canStore) {
  const isPythons = (file) => file.path.startsWith("run/python/start/");
  const isStored = canStore && !(await missing()).some(isPythons);
  listenToPython((report, worker) => {
    // Megabytes would look like a new download.
    bar.showPython(isStored && report.stage === "download" ? { stage: "starting" } : report);
    if (report.stage === "starting") {
      const code = codeCells()[0] ?? "";
      worker.postMessage({ firstCell: { code, usesPandas: usesPandas(code) } });
      showPictures(openDocument()?.model);
    }
    if (report.stage === "ready" && canStore) keepForLater(bar);
  });
}

async function startJupyter() {
  await import("../config-utils.js");
  while (!window.jupyterapp) await pause(50);
  keepOtherEncodings();
}

async function openNotebook(path, bar, canStore) {
  if (canStore && (await isOutOfReach(path))) return bar.offerReload("notStored");
  beTheOnlyTab(path, () => bar.offerReload("otherTab"));
  await watchPython(bar, canStore);
  await startJupyter();
  while (!openDocument()) await pause(50);
  const context = openDocument();
  await context.ready;
  keepLateChanges(context);
  bar.addFileButtons(context, canStore);
  context.sessionContext.iopubMessage.connect((_, message) => {
    if (message.header.msg_type === "execute_input") bar.makeRoom();
  });
  await upToDate(context, bar);
}

async function main() {
  const [path, folder] = [pathIn(location), folderToShow()];
  const language = languageOf(path ?? folder);
  const bar = new Bar(speaker(language), language);
  const hadWorker = Boolean(navigator.serviceWorker?.controller);
  const registration = await connect();
  if (registration) {
    if (hadWorker && (await tookUpdate(registration, bar))) return location.reload();
    const { serviceWorker } = navigator;
    serviceWorker.addEventListener("controllerchange", () => bar.offerReload("updated"));
    // JupyterLite would unregister a worker that it has no record of.
    localStorage.setItem(`${serviceWorker.controller.scriptURL}-version`, JUPYTERLITE);
  }
  if (location.href.startsWith(`${SITE}run/notebooks/`)) {
    return openNotebook(path, bar, Boolean(registration));
  }
  await startJupyter();
  if (folder && location.href.startsWith(`${SITE}run/tree`)) {
    await jupyterapp.restored;
    await jupyterapp.commands.execute("filebrowser:go-to-path", { path: folder });
  }
}

await main();
