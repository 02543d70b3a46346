// The speaker window is this same page with ?speaker. It sends its keys to the deck and is told the place.
// It keeps asking, so it finds the deck again after either has been reloaded.
const trusted = location.protocol === "file:" ? "*" : location.origin;

function leadSpeaker() {
  let speaker = null;
  const tell = () => speaker?.postMessage({ current, blank: document.body.matches(".blank") }, trusted);
  keys.s = () => open(`${location.pathname}?speaker`, "speaker", "popup,width=1200,height=720")?.focus();
  addEventListener("moved", tell);
  addEventListener("message", ({ source, origin, data }) => {
    if (source?.opener !== window || (trusted !== "*" && origin !== trusted)) return;
    speaker = source;
    if (data.key) press(data.key);
    tell();
  });
}

function preview(figure, stop) {
  if (!stop) return figure.replaceChildren("The end.");
  const copy = stop.slide.cloneNode(true);
  reveal(copy, stop.within);
  figure.replaceChildren(copy);
}

function followDeck() {
  let started = Number(sessionStorage.started ??= Date.now());
  let shown = null;
  const tick = () => {
    const seconds = Math.floor((Date.now() - started) / 1000);
    byId("timer").textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    byId("clock").textContent = new Date().toLocaleTimeString([], { timeStyle: "short" });
    if (opener && !opener.closed) opener.postMessage({}, trusted);
    else byId("where").textContent = "The slides are closed. Open them, and press s.";
  };
  const fit = () => byId("speaker").style.setProperty("--scale", byId("now").clientWidth / 1280);
  addEventListener("message", ({ source, data }) => {
    const stop = stops[data.current];
    if (source !== opener || !stop) return;
    byId("where").textContent = `Slide ${stop.number} of ${slides.length}${data.blank ? " (the screen is blank)" : ""}`;
    if (stop === shown) return;
    preview(byId("now"), stop);
    preview(byId("next"), stops[data.current + 1]);
    if (stop.slide !== shown?.slide) {
      byId("notes").replaceChildren(stop.slide.querySelector(":scope > template").content.cloneNode(true));
      byId("notes").querySelectorAll("details").forEach(folded => (folded.open = true));
      byId("notes").scrollTop = 0;
    }
    shown = stop;
  });
  addEventListener("keydown", event => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey || event.altKey || ["f", "s", "?"].includes(key)) return;
    if (keys[key] || key === "Enter") event.preventDefault();
    opener?.postMessage({ key }, trusted);
  });
  addEventListener("resize", fit);
  byId("timer").onclick = () => (sessionStorage.started = started = Date.now());
  document.title = `Speaker: ${document.title}`;
  byId("stage").hidden = true;
  byId("speaker").hidden = false;
  fit();
  tick();
  setInterval(tick, 500);
}

(isSpeaker ? followDeck : leadSpeaker)();
