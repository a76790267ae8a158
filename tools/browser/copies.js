// The copy of a lesson that Jupyter saves in the browser, from the moment that it is opened.
//
// A lesson's metadata has a stamp: its path on the site, and the digest of its cells' text. A copy
// whose text still has that digest holds no work, so a newer lesson may replace it.

import { fileAt, folderOf, freePath, nameOf, pageOf, save } from "./files.js";
import { LESSONS, RELEASED_SET_UP } from "./lessons.js";
import { SITE } from "./store.js";

const STAMP = "dengue_lab_edition";
const WIDGET = "application/vnd.jupyter.widget-view+json";

/** As digest_of in dengue_lab/course/fingerprints.py. */
async function digestOf(text) {
  const lines = text.split("\n").map((line) => line.trimEnd());
  const bytes = new TextEncoder().encode(lines.filter(Boolean).join("\n"));
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest.slice(0, 5), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Running the last cell adds an empty one, and earlier releases added a set-up cell. */
async function digestOfCells(model) {
  const texts = model.sharedModel.cells.map((cell) => cell.source).filter((text) => text.trim());
  const digests = await Promise.all(texts.map(digestOf));
  return digestOf(digests.filter((digest) => !RELEASED_SET_UP.includes(digest)).join("\n"));
}

async function todays(lesson) {
  const answer = await fetch(`${SITE}run/files/${lesson}`, { cache: "no-cache" });
  return answer.json();
}

/** Whether the path is that of a lesson which cannot be had now. */
export const isOutOfReach = async (path) =>
  Object.hasOwn(LESSONS, path) && !(await todays(path).catch(() => null));

async function openNewer(lesson, folder) {
  const tab = window.open(); // now, while the click still allows it
  const name = nameOf(lesson).replace(".ipynb", "-new.ipynb");
  const isTodays = (file) => file.content?.metadata?.[STAMP]?.digest === LESSONS[lesson].digest;
  const path = await freePath(folder, name, isTodays);
  if (!(await fileAt(path))) {
    await save(path, { type: "notebook", format: "json", content: await todays(lesson) });
  }
  tab.location = pageOf(path);
}

/** Replace an outdated copy that holds no work. Of one that does, only tell. */
export async function upToDate(context, bar) {
  const stamp = context.model.getMetadata(STAMP);
  const lesson = stamp?.lesson ?? context.path;
  if (!Object.hasOwn(LESSONS, lesson) || stamp?.digest === LESSONS[lesson].digest) return;
  const newer = await todays(lesson);
  // Over plain HTTP a browser computes no digest, and the copy counts as edited.
  const digest = crypto.subtle ? await digestOfCells(context.model) : "unknown";
  if ([stamp?.digest, LESSONS[lesson].digest, ...LESSONS[lesson].released].includes(digest)) {
    context.model.fromJSON(newer);
    await context.save();
  } else {
    bar.notice("newerLesson", {}, "openNewer", () => openNewer(lesson, folderOf(context.path)));
  }
}

/** A new Python has none of the old one's panels. Show the picture that each was saved with. */
export function showPictures(model) {
  for (const cell of model?.cells ?? []) {
    const outputs = cell.outputs?.toJSON() ?? [];
    if (outputs.some((output) => output.data?.[WIDGET])) {
      for (const output of outputs) delete output.data?.[WIDGET];
      cell.outputs.fromJSON(outputs);
    }
  }
}
