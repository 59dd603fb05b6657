// Runs in the browser, with `this` inside a panel, for two things that the kernel cannot see to.
const panel = this.closest(".epikit-panel");
if (!panel || panel.dataset.watched) return;
panel.dataset.watched = "true";

// 1. ipywidgets tells a screen reader neither a slider's name nor which button is chosen, and
// gives it a date or a log slider's position in place of its value.
function label() {
  const set = (part, name, value) => {
    if (part && part.getAttribute(name) !== value) part.setAttribute(name, value);
  };
  for (const slider of panel.querySelectorAll(".widget-slider")) {
    const name = slider.querySelector(".widget-label")?.textContent.trim() ?? "";
    const handle = slider.querySelector("[role=slider]");
    const readout = slider.querySelector(".widget-readout");
    set(handle, "aria-label", name);
    if (readout?.textContent) set(handle, "aria-valuetext", readout.textContent);
    if (readout?.isContentEditable) {
      set(readout, "role", "textbox");
      set(readout, "aria-label", `${name}, as a number`);
    }
  }
  for (const button of panel.querySelectorAll(".widget-toggle-button")) {
    set(button, "aria-pressed", String(button.classList.contains("mod-active")));
  }
  set(panel.querySelector("img.widget-image"), "alt", "The figure that these controls change");
}

label();
new MutationObserver(label).observe(panel, {
  subtree: true,
  childList: true,
  attributeFilter: ["class", "aria-valuetext"],
});

// 2. Nothing tells a widget that its kernel was shut down or lost, so a touch on the panel presses
// a hidden button, and the kernel relabels it.
const PATIENCE_MS = 2500;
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
