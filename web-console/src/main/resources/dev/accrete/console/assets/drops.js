/** Takes what is dropped anywhere on the page. The browser would open a near miss instead. */
export function onDrop(take) {
  const mark = (on) => document.body.classList.toggle("dragging", on);
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      mark(true);
    }
  });
  document.addEventListener("dragleave", () => mark(false));
  document.addEventListener("drop", (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      mark(false);
      take(event.dataTransfer);
    }
  });
}
