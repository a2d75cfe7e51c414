import { onDrop } from "./drops.js";

const all = (selector) => [...document.querySelectorAll(selector)];
const onClick = (selector, act) => all(selector).forEach((it) => it.addEventListener("click", act));

onClick("[data-back]", () => history.back());
onClick("[data-print]", () => print());
addEventListener("beforeprint", () => all(".trail details").forEach((it) => (it.open = true)));

onClick("[data-theme-switch]", () => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
});

all("[data-local-zone]").forEach((it) => (it.value = Intl.DateTimeFormat().resolvedOptions().timeZone));

for (const input of all("[data-image-drop] input[type=file]")) {
  input.addEventListener("change", () => input.form.requestSubmit());
  onDrop((dropped) => {
    const one = new DataTransfer();
    one.items.add(dropped.files[0]);
    input.files = one.files;
    input.form.requestSubmit();
  });
}

// A page that is still changing fetches itself again. Only the parts that the server changed are
// replaced, so that a half-typed reason stays.
const PAUSES = { fast: 1000, slow: 5000 };
const served = new Map(all("[data-live]").map((part) => [part.id, part.innerHTML]));

function replace(part) {
  const shown = document.getElementById(part.id);
  shown.dataset.live = part.dataset.live;
  if (served.get(part.id) !== part.innerHTML) {
    served.set(part.id, part.innerHTML);
    const open = [...shown.querySelectorAll("details")].map((details) => details.open);
    part.querySelectorAll("details").forEach((details, i) => (details.open = open[i] ?? false));
    shown.replaceChildren(...part.childNodes);
  }
}

async function follow() {
  for (let pause; (pause = PAUSES[document.getElementById("title")?.dataset.live]); ) {
    await new Promise((wake) => setTimeout(wake, pause));
    // A server that is restarting is asked again.
    const reply = document.hidden ? null : await fetch(location.href).catch(() => null);
    if (reply?.status === 401) {
      location.reload();
    } else if (reply?.ok) {
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      page.querySelectorAll("[data-live]").forEach(replace);
    }
  }
}

follow();
