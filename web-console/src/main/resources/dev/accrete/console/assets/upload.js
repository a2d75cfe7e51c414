import { onDrop } from "./drops.js";
import { tar } from "./tar.js";

const form = document.getElementById("upload");
const status = form.querySelector("[role=status]");
const survey = document.getElementById("survey");
const columns = form.querySelectorAll("[data-survey]");
const terms = document.getElementById("terms");

// The server keeps nothing of a survey, so the same archive is sent again to start the rollout.
let archive;
let key;
let request;
let chosen;

function say(text, failed = false) {
  status.textContent = text;
  status.hidden = !text;
  status.classList.toggle("bad", failed);
}

function causeIn(page) {
  const alert = new DOMParser().parseFromString(page, "text/html").querySelector("[role=alert]");
  return alert?.textContent ?? "The server refused the upload.";
}

// Not fetch, which tells nothing of an upload's progress.
function send(path) {
  request?.abort();
  const own = (request = new XMLHttpRequest());
  return new Promise((resolve, reject) => {
    own.upload.onprogress = ({ loaded, total }) =>
      say(loaded < total ? `Sending, ${Math.floor((100 * loaded) / total)}%` : "Reading the images…");
    own.onload = () => (own.status === 200 ? resolve(own.response) : reject(new Error(causeIn(own.response))));
    own.onabort = () => reject(new Error("")); // a newer choice has taken over
    own.onerror = () => reject(new Error("The server could not be reached, or a file could not be read."));
    own.open("POST", form.getAttribute("action") + path);
    own.setRequestHeader("X-CSRF-Token", form.elements.csrf.value);
    own.send(archive);
  });
}

async function show(found) {
  chosen = found;
  terms.hidden = true;
  survey.replaceChildren();
  say("Listing the files…");
  try {
    const files = await found;
    const zip = files.length === 1 && !files[0][0].includes("/");
    archive = zip ? files[0][1].slice(0, undefined, "application/zip") : tar(files);
    key = "console-" + crypto.getRandomValues(new BigUint64Array(2)).join("-");
    survey.innerHTML = await send("/survey?" + new URLSearchParams([...columns].map((input) => [input.name, input.value])));
    terms.hidden = false;
    say("");
  } catch (failure) {
    say(failure.message, true);
  }
}

async function filesUnder(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))]];
  }
  const reader = entry.createReader();
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  const children = [];
  for (let some = await next(); some.length > 0; some = await next()) {
    children.push(...some);
  }
  return (await Promise.all(children.map(filesUnder))).flat();
}

onDrop((dropped) => {
  const entries = [...dropped.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  show(Promise.all(entries.map(filesUnder)).then((lists) => lists.flat()));
});

for (const input of form.querySelectorAll("input[type=file]")) {
  input.addEventListener("change", () => {
    if (input.files.length > 0) {
      show([...input.files].map((file) => [file.webkitRelativePath || file.name, file]));
      input.value = ""; // so that the same zip, once mended, can be chosen again
    }
  });
}

columns.forEach((input) => input.addEventListener("change", () => chosen && show(chosen)));

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const query = new URLSearchParams(new FormData(form));
  query.delete("csrf");
  query.set("key", key);
  survey.querySelectorAll("[data-class]:not(:checked)").forEach((box) => query.append("leaveOut", box.dataset.class));
  const button = terms.querySelector("button");
  button.disabled = true;
  try {
    location.assign(JSON.parse(await send("/upload?" + query)).page);
  } catch (failure) {
    say(failure.message, true);
    status.scrollIntoView({ block: "center" });
  } finally {
    button.disabled = false;
  }
});
