// The deck is a row of stops: each step of a slide, and each folded part within a step.
// The address ends in the slide's number and the stop within it, so a reload keeps the place.
const byId = id => document.getElementById(id);
const slides = [...document.querySelectorAll("#stage > .slide")];
const isSpeaker = new URLSearchParams(location.search).has("speaker");

// A step that is just an "Answer", or has another one-word summary, opens as it appears.
// Any other folded part shows its summary first, since that may be the question.
for (const summary of document.querySelectorAll(".step + .step > details:first-child > summary")) {
  if (/^\p{L}+$/u.test(summary.textContent.trim())) summary.closest(".step").classList.add("answer");
}
const stopsOf = slide => [...slide.querySelectorAll(".step, .step:not(.answer) > details")];
const stops = slides.flatMap((slide, i) => stopsOf(slide).map((_, within) => ({ slide, number: i + 1, within })));
let current = 0;
let typed = ""; // the digits of a slide's number

function reveal(slide, within) {
  stopsOf(slide).forEach((stop, i) => {
    if (stop.matches(".step")) stop.classList.toggle("later", i > within);
    const folded = stop.matches(".answer") ? stop.firstElementChild : stop;
    if (folded.matches("details")) folded.open = i <= within;
  });
}

function show(index) {
  const before = stops[current].slide;
  current = Math.max(0, Math.min(stops.length - 1, index));
  const { slide, number, within } = stops[current];
  slides.forEach(each => each.classList.toggle("current", each === slide));
  reveal(slide, within);
  if (slide !== before) slide.scrollTop = 0;
  if (within) scrollOn();
  byId("place").textContent = `${number} / ${slides.length}`;
  // Without the query, which would show the token to the room.
  if (!isSpeaker) history.replaceState(null, "", `${location.pathname}#${number}${within ? `.${within}` : ""}`);
  dispatchEvent(new Event("moved"));
}

// A slide that holds too much keeps its type and scrolls, so that a clicker reaches all of it.
function scrollOn() {
  const { slide } = stops[current];
  const shown = [...slide.querySelectorAll(".step:not(.later) > *, .step:not(.later) > .outputs > *")];
  const bottom = Math.max(...shown.map(part => part.offsetTop + part.offsetHeight || 0));
  const hidden = bottom - slide.scrollTop - slide.clientHeight;
  const before = slide.scrollTop;
  if (hidden > 4) slide.scrollTop += Math.min(hidden + 20, 0.8 * slide.clientHeight);
  return slide.scrollTop > before;
}

// In a live deck, a step is empty if it was kept for a cell that then showed nothing.
const isEmpty = ({ slide, within }) => !stopsOf(slide)[within].querySelector(":not(.outputs)");

function forward() {
  if (scrollOn()) return;
  const next = stops.findIndex((stop, i) => i > current && !isEmpty(stop));
  if (next >= 0) show(next);
}

function back() {
  const previous = stops.findLastIndex((stop, i) => i < current && !isEmpty(stop));
  if (previous >= 0) show(previous);
}

function toggleAnswers() {
  const { slide, within } = stops[current];
  const answers = stopsOf(slide).flatMap((stop, i) => (stop.matches(".answer, details") ? [i] : []));
  if (answers.length) show(current - within + (within < answers.at(-1) ? answers.at(-1) : answers[0] - 1));
}

function goTo(number, within = 0) {
  const index = stops.findLastIndex(stop => stop.number === number && stop.within <= within);
  show(index < 0 ? current : index);
}

function followAddress() {
  const name = decodeURIComponent(location.hash.slice(1));
  const linked = slides.indexOf(byId(name)?.closest(".slide")) + 1;
  goTo(...(linked ? [linked] : name.split(".").map(Number)));
}

function blank() {
  document.body.classList.toggle("blank");
  dispatchEvent(new Event("moved"));
}

function fullScreen() {
  const change = document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen?.();
  change?.catch(() => {}); // a browser may refuse, and the slides fill the window all the same
}

const keys = {
  ArrowRight: forward, ArrowDown: forward, PageDown: forward, " ": forward,
  ArrowLeft: back, ArrowUp: back, PageUp: back,
  Home: () => show(0),
  End: () => show(stops.length),
  a: toggleAnswers,
  b: blank, ".": blank,
  f: fullScreen,
  "?": () => byId("keys").togglePopover(),
};

// Do what a key asks, and say whether it is one of ours.
function press(key) {
  const number = Number(typed);
  typed = /^\d$/.test(key) ? typed + key : "";
  const action = key === "Enter" && number ? () => goTo(number) : keys[key];
  if (action) (document.body.matches(".blank") ? blank : action)();
  return Boolean(action);
}

// The deck hears a key before any widget does. A text box keeps all but the clicker's keys,
// and Shift with an arrow goes to the slider.
function onKey(event) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const textBox = "textarea, input:not([type=checkbox], [type=radio], [type=range], [type=file])";
  const typing = event.target.isContentEditable || event.target.matches?.(textBox);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if ((typing && !key.startsWith("Page")) || (event.shiftKey && key.startsWith("Arrow"))) return;
  if (!press(key)) return;
  event.preventDefault();
  event.stopPropagation();
  document.activeElement.blur();
}

function fitWindow() {
  byId("stage").style.setProperty("--scale", Math.min(innerWidth / 1280, innerHeight / 720));
}

if (!isSpeaker) {
  addEventListener("keydown", onKey, true);
  addEventListener("hashchange", followAddress);
  addEventListener("resize", fitWindow);
  addEventListener("beforeprint", () => slides.forEach(slide => reveal(slide, Infinity)));
  addEventListener("afterprint", () => show(current));
  byId("back").onclick = back;
  byId("forward").onclick = forward;
  fitWindow();
  followAddress();
}
