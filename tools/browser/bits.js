// What the pages' scripts share. The build writes built.js.

import { WORDS } from "./built.js";

/** A function that gives a sentence of dengue_lab/browser_words.py in that language. */
export function speaker(language) {
  const words = WORDS[language] ?? WORDS.en;
  return (name, parts) => words[name].replace(/\{(\w+)\}/g, (_, part) => parts[part]);
}

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const megabytes = (bytes) => Math.ceil(bytes / 1e6);

export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/** Jupyter's context of this page's notebook, once it has one. */
export const openDocument = () => window.jupyterapp?.shell.currentWidget?.context;
