// Runs in the browser, for the two things that the kernel cannot see to. `this` is an empty
// element inside the workbench. If it never runs, everything else still works.
const bench = this.closest(".epikit-workbench");
if (!bench || bench.dataset.guarded) return;
bench.dataset.guarded = "true";

// Typing "Madagascar" in a list must not reach JupyterLab, where M turns the cell into Markdown.
bench.addEventListener("keydown", (event) => {
  const forJupyter = event.ctrlKey || event.metaKey || (event.shiftKey && event.key === "Enter");
  if (!forJupyter) event.stopPropagation();
});

// An upload is one websocket message. Past 10 MiB, Jupyter drops the connection without a word
// and the button never works again, so such a file must be stopped before it is sent.
const LIMIT_MB = 10;
const say = (text) => (bench.querySelector(".too-large").textContent = text);

function refuseIfTooLarge(event) {
  const files = [...event.target.files];
  const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
  if (megabytes <= LIMIT_MB) return;
  event.stopImmediatePropagation();
  const [them, typed] =
    files.length > 1 ? ["them", "their names with a * for the part that differs"] : ["it", "its name"];
  say(
    `⚠ Too large for this button: ${files.map((file) => file.name).join(", ")} ` +
      `(${Math.ceil(megabytes * 10) / 10} MB; the limit is ${LIMIT_MB} MB). Put ${them} in ` +
      `the same folder as this notebook. Then type ${typed} in the path box ` +
      "and press Enter.",
  );
}

// The button's file input is not in the page. It can be reached only as the button clicks it.
function catchFileInput(event) {
  if (!event.target.closest(".widget-upload")) return;
  say("");
  const inputs = HTMLInputElement.prototype;
  inputs.click = function () {
    this.addEventListener("change", refuseIfTooLarge, { capture: true });
    HTMLElement.prototype.click.call(this);
  };
  setTimeout(() => delete inputs.click);
}

bench.addEventListener("click", catchFileInput, { capture: true });
bench.addEventListener("change", () => say(""));
