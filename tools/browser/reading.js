// Runs on each page outside Jupyter. It stores the page, and fills the front page's #keep-offline.

import { element, megabytes, speaker } from "./bits.js";
import { connect, keep, keepThisPage, missing } from "./store.js";

const say = speaker(document.documentElement.lang);
const sizeOf = (files) => files.reduce((sum, file) => sum + file.size, 0);

async function fetchCourse(place, files) {
  const total = sizeOf(files);
  const [bar, line] = [element("progress", { max: total, value: 0 }), element("p")];
  const count = (bytes) => {
    bar.value += bytes;
    line.textContent = say("fetching", { done: megabytes(bar.value), total: megabytes(total) });
  };
  place.replaceChildren(bar, line);
  count(0);
  navigator.storage?.persist?.(); // or a browser that is short of space may drop it all
  await keep(files, (file) => count(file.size));
  await offer(place, true);
}

async function offer(place, hasTried) {
  const files = await missing();
  const line = (name) => element("p", { textContent: say(name), role: "status" });
  const button = element("button", {
    textContent: say("keepAll", { size: megabytes(sizeOf(files)) }),
    onclick: () => fetchCourse(place, files),
  });
  if (!files.length) {
    place.replaceChildren(line("keptAll"));
  } else if (files.every((file) => file.part === "counts")) {
    place.replaceChildren(line("keptButCounts"), button);
  } else {
    place.replaceChildren(...(hasTried ? [line("keptSome")] : []), button);
  }
}

const place = document.getElementById("keep-offline");
if (await connect()) {
  // A new version has taken over. Such a page holds no work.
  navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
  if (document.readyState !== "complete") await new Promise((go) => addEventListener("load", go));
  await keepThisPage([]);
  if (place) await offer(place, false);
} else {
  place?.replaceChildren(element("p", { textContent: say("cannotKeep") }));
}
