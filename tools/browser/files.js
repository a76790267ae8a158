// The student's files, in Jupyter's storage. Nothing here replaces one.

import { element, openDocument } from "./bits.js";
import { SITE } from "./store.js";

const contents = () => jupyterapp.serviceManager.contents;

export const folderOf = (path) => path.slice(0, path.lastIndexOf("/") + 1);
export const nameOf = (path) => path.slice(folderOf(path).length);
export const pageOf = (path) => `${SITE}run/notebooks/index.html?path=${encodeURIComponent(path)}`;
export const fileAt = (path) => contents().get(path, { content: true }).catch(() => null);
export const save = (path, model) => contents().save(path, { name: nameOf(path), ...model });

/** The first of name.csv, name-2.csv, ... that is free, or whose file passes the test. */
export async function freePath(folder, name, willDo = () => false) {
  const [, stem, ending] = name.match(/^(.+?)(\.[^.]*)?$/s);
  for (let number = 1; ; number++) {
    const path = `${folder}${stem}${number > 1 ? `-${number}` : ""}${ending ?? ""}`;
    const file = await fileAt(path);
    if (!file || willDo(file)) return path;
  }
}

function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

/** Give the path that the file got. */
export async function upload(file, folder) {
  const path = await freePath(folder, file.name);
  await save(path, { type: "file", format: "base64", content: await base64Of(file) });
  return path;
}

export function download(context) {
  const href = URL.createObjectURL(new Blob([context.model.toString()]));
  element("a", { href, download: nameOf(context.path) }).click();
}

function isUtf8(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** JupyterLite reads any upload named .csv or .txt as UTF-8. Given no name, it keeps the bytes. */
export function keepOtherEncodings() {
  const saveAsUsual = contents().save.bind(contents());
  contents().save = (path, model) => {
    const { name, ...unnamed } = model;
    const isAtRisk = model.format === "base64" && !model.chunk && !isUtf8(model.content);
    return saveAsUsual(path, isAtRisk ? unnamed : model);
  };
}

/** Jupyter counts what was typed during a save as saved, and so would never save it. */
export function keepLateChanges(context) {
  let hasChanged = false;
  context.model.contentChanged.connect(() => (hasChanged = true));
  context.saveState.connect((_, state) => {
    if (state === "started") hasChanged = false;
    if (state === "completed" && hasChanged) context.model.dirty = true;
  });
}

/** Two tabs would save over each other's work. So a notebook closes when another tab opens it. */
export function beTheOnlyTab(path, onClosed) {
  const tabs = new BroadcastChannel(`dengue-lab ${SITE}`);
  tabs.postMessage(path);
  tabs.onmessage = async ({ data }) => {
    const context = openDocument();
    if (data !== (context?.path ?? path)) return;
    tabs.close();
    document.body.classList.add("course-closed");
    onClosed();
    if (context?.model.dirty) await context.save();
    context?.dispose();
  };
}
