// Each cell's fresh outputs take the place of its stored ones. If Python stops, the stored ones come back.
const kernelId = JSON.parse(byId("jupyter-config-data").textContent).kernelId;
const results = new EventSource(`/results/${kernelId}`);
const stored = new Map(); // the first contents of each place that holds a widget
const seen = new Set();
let finished = 0;
let total = null;
let failure = "";
let trouble = "";

function report() {
  const starting = total === null ? "Starting…" : `Starting: ${finished} of ${total} cells`;
  byId("status").textContent = trouble || failure || (finished === total ? "" : starting);
  byId("status").title = trouble || failure;
  byId("status").classList.toggle("trouble", Boolean(trouble || failure));
  document.body.classList.toggle("ready", finished === total);
}

async function until(found) {
  while (!found()) await new Promise(resolve => setTimeout(resolve, 100));
}

// The server runs no cell while the front end learns of the widgets that exist already.
const joined = until(() => window.jupyterapp?.widgetManager?.restoredStatus);
joined.then(() => fetch("/joined", { cache: "no-store" }));

async function viewOf(id) {
  await joined;
  const manager = jupyterapp.widgetManager;
  await until(() => manager.has_model(id));
  const view = await manager.create_view(await manager.get_model(id));
  return view.luminoWidget ?? view.pWidget;
}

async function swap(place, html) {
  const fresh = document.createRange().createContextualFragment(html);
  const holders = [...fresh.querySelectorAll("[data-widget]")];
  const views = await Promise.all(holders.map(holder => viewOf(holder.dataset.widget)));
  if (results.readyState === EventSource.CLOSED) return;
  if (holders.length) stored.set(place, [...place.childNodes]);
  place.replaceChildren(fresh);
  views.forEach((view, i) => view.constructor.attach(view, holders[i]));
}

function fail(place, error) {
  failure ||= `A cell failed. ${error}`;
  const message = Object.assign(document.createElement("p"), { className: "failed" });
  message.textContent = `Not live, since this cell failed. ${error}`;
  place?.querySelector(".waiting")?.remove();
  place?.append(message);
}

results.onmessage = async ({ data }) => {
  const result = JSON.parse(data);
  if (seen.has(result.cell)) return; // all are sent again after a break in the connection
  seen.add(result.cell);
  total = result.total;
  const place = document.querySelector(`#stage [data-cell="${result.cell}"]`);
  if (result.error) fail(place, result.error);
  else if (place) await swap(place, result.html).catch(error => fail(place, error));
  if (isEmpty(stops[current])) forward();
  finished += 1;
  report();
};
results.addEventListener("stopped", () => {
  results.close();
  stored.forEach((contents, place) => place.replaceChildren(...contents));
  trouble = "Python has stopped, so the explorers are still pictures. Reload to start it again.";
  report();
});
results.onerror = () => {
  trouble = "The server has stopped, so the explorers cannot move. Start it again in the terminal.";
  report();
};
results.onopen = () => {
  trouble = "";
  report();
};

for (const place of document.querySelectorAll("#stage .outputs:not(.silent):empty")) {
  place.innerHTML = '<p class="waiting">…</p>';
}
// A browser goes to full screen only on a key or a click in this window, so each step asks until it has.
// From then on, the choice is the lecturer's.
const askForFullScreen = () => document.fullscreenElement || fullScreen();
addEventListener("moved", askForFullScreen);
addEventListener("fullscreenchange", () => removeEventListener("moved", askForFullScreen));
report();
