// The bar above Jupyter: the way back to the site, the student's files, Python's progress, notices.

import { element, megabytes, openDocument } from "./bits.js";
import { FRONT_PAGES } from "./built.js";
import { download, folderOf, nameOf, pageOf, upload } from "./files.js";
import { SITE } from "./store.js";

// For each stage that python.js reports, its sentence.
const SENTENCES = { download: "fetchingPython", tables: "fetchingTables", imports: "starting" };
// The notices that are all that their page shows.
const STAYING = ["notStored", "otherTab", "updating"];

async function saveWork() {
  const context = openDocument();
  if (context?.model?.dirty) await context.save();
}

export class Bar {
  constructor(say, language) {
    this.say = say;
    const home = SITE + (FRONT_PAGES[language] ?? FRONT_PAGES.en);
    this.links = element("nav");
    const goHome = (click) => {
      click.preventDefault();
      saveWork().then(() => location.assign(home));
    };
    this.links.append(element("a", { href: home, textContent: `← ${say("home")}`, onclick: goHome }));
    this.notices = new Map(); // by name, so that each kind shows once
    this.progress = element("progress", { hidden: true });
    this.sentence = element("span");
    this.python = element("div", { id: "course-python", role: "status" });
    this.python.append(this.progress, this.sentence);
    this.node = element("header", { id: "course-bar", lang: language });
    this.node.append(this.links, this.python);
    document.body.prepend(this.node);
    new ResizeObserver(() => {
      document.body.style.setProperty("--course-bar", `${this.node.offsetHeight}px`);
      dispatchEvent(new Event("resize")); // Jupyter lays itself out again
    }).observe(this.node);
  }

  button(name, onclick) {
    return element("button", { textContent: this.say(name), onclick });
  }

  /** A line under the bar. It has a button if an action is named, and one to close it if it may. */
  notice(name, parts, action, onclick) {
    const line = element("p", { className: "course-notice", role: "alert" });
    line.append(element("span", { textContent: this.say(name, parts) }));
    if (action) line.append(this.button(action, onclick));
    if (!STAYING.includes(name)) line.append(this.button("close", () => line.remove()));
    this.notices.get(name)?.remove();
    this.notices.set(name, line);
    this.node.append(line);
    return line;
  }

  offerReload(name, parts) {
    this.notice(name, parts, "reload", () => saveWork().then(() => location.reload()));
  }

  showPython({ stage, done, total, cause }) {
    this.python.hidden = stage === "tablesDone";
    if (this.python.hidden) return;
    this.python.dataset.stage = stage;
    this.progress.hidden = ["ready", "failed"].includes(stage);
    if (total) Object.assign(this.progress, { max: total, value: done });
    else this.progress.removeAttribute("value");
    const sizes = { done: megabytes(done), total: megabytes(total) };
    this.sentence.textContent = stage === "failed" ? "" : this.say(SENTENCES[stage] ?? stage, sizes);
    if (stage === "failed") this.offerReload("failed", { cause });
  }

  showStored() {
    if (this.python.dataset.stage !== "ready") return;
    this.python.dataset.stage = "stored";
    this.sentence.textContent = this.say("stored");
  }

  /** Once a cell runs, "ready" is no news, and a phone's screen is small. */
  makeRoom() {
    if (this.progress.hidden) this.python.hidden = true;
  }

  addFileButtons(context, pythonSeesFiles) {
    const folder = folderOf(context.path);
    const chooser = element("input", { type: "file", multiple: true });
    chooser.onchange = async () => {
      if (!pythonSeesFiles) this.notice("noFiles");
      for (const file of chooser.files) await this.upload(file, folder);
      chooser.value = "";
    };
    const files = `${SITE}run/tree/index.html?folder=${encodeURIComponent(folder)}`;
    this.links.append(
      element("a", { href: files, target: "_blank", textContent: this.say("files") }),
      this.button("upload", () => chooser.click()),
      this.button("download", () => download(context)),
    );
  }

  async upload(file, folder) {
    try {
      const path = await upload(file, folder);
      const name = nameOf(path);
      if (!name.endsWith(".ipynb")) this.notice("uploaded", { name });
      else this.notice("uploadedNotebook", { name }, "open", () => window.open(pageOf(path)));
    } catch (error) {
      this.notice("notUploaded", { name: file.name, cause: String(error) });
    }
  }
}
