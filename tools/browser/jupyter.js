// Runs on each of Jupyter's pages. It starts Jupyter, once the files that it loads can be stored.

import { Bar } from "./bar.js";
import { pause, speaker } from "./bits.js";
import { JUPYTERLITE, USES_PANDAS, WORDS } from "./built.js";
import { folderOf, showPictures, upToDate } from "./copies.js";
import { SITE, activated, connect, keepThisPage } from "./store.js";

const LOOK_FOR_UPDATE = 1_500; // milliseconds. One that is found later is announced in the bar.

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
  const isTaken = await Promise.race([activated(newer), declined.then(() => false)]);
  notice.remove();
  return isTaken;
}

function codeCells() {
  const cells = window.jupyterapp?.shell.currentWidget?.context?.model.sharedModel.cells ?? [];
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
}

async function openedNotebook() {
  while (!window.jupyterapp?.shell.currentWidget?.context) await pause(50);
  const panel = jupyterapp.shell.currentWidget;
  await panel.context.ready;
  return panel;
}

async function main() {
  const language = languageOf(pathIn(location) ?? folderToShow());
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
  listenToPython((report, worker) => {
    bar.showPython(report);
    if (report.stage === "starting") {
      const code = codeCells()[0] ?? "";
      worker.postMessage({ firstCell: { code, usesPandas: usesPandas(code) } });
      showPictures(jupyterapp.shell.currentWidget?.context?.model);
    }
    if (report.stage === "ready" && registration) keepForLater(bar);
  });
  await import("../config-utils.js");
  if (document.body.dataset.notebook === "notebooks") {
    const { context } = await openedNotebook();
    bar.addFileButtons(context, Boolean(registration));
    context.sessionContext.iopubMessage.connect((_, message) => {
      if (message.header.msg_type === "execute_input") bar.makeRoom();
    });
    await upToDate(context, bar);
  } else if (location.pathname.includes("/run/tree/") && folderToShow()) {
    while (!window.jupyterapp) await pause(50);
    await jupyterapp.restored;
    await jupyterapp.commands.execute("filebrowser:go-to-path", { path: folderToShow() });
  }
}

await main();
