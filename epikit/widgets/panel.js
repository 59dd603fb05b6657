// Runs in the browser, with `this` inside a panel. Nothing tells a widget that its kernel was shut
// down or lost, so a touch on the panel presses a hidden button, and the kernel relabels it.
const PATIENCE_MS = 2500;
const panel = this.closest(".epikit-panel");
if (!panel || panel.dataset.watched) return;
panel.dataset.watched = "true";

const find = (name) => panel.querySelector(`.epikit-${name}`);
let timer = null;

function complain(control) {
  const note = find("silent");
  note.hidden = false;
  const below = control.getBoundingClientRect().top - panel.getBoundingClientRect().top;
  note.style.top = `${Math.max(below - note.offsetHeight - 8, 0)}px`;
}

function answered() {
  clearTimeout(timer);
  timer = null;
  find("silent").hidden = true;
}

const listener = new MutationObserver(answered);

function ask(event) {
  const control = event.target.closest(".widget-slider, button, input, select");
  if (!control || timer !== null) return;
  listener.observe(find("ping"), { childList: true });
  timer = setTimeout(() => {
    timer = null;
    complain(control);
  }, PATIENCE_MS);
  find("ping").click();
}

panel.addEventListener("pointerdown", ask, { capture: true });
panel.addEventListener("keydown", ask, { capture: true });
