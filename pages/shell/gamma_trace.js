// Draws what gamma_trace.py has so far, on the slider's own scale, and asks for more until done.

const HEIGHT = 34;
const [SIZE, LOSS] = ["#7C62D9", "#E0701A"];
const SOONEST = 600; // milliseconds between requests; they thin out in a crowd, or while nothing comes
const LATEST = 8000;

// Both are on log scales, each from its own least to its own most.
function curve(points, end, value, colour) {
  const logs = points.map((point) => Math.log(value(point)));
  const [low, high] = [Math.min(...logs), Math.max(...logs)];
  const places = points.map(([gamma], k) => [
    (100 * gamma) / end,
    HEIGHT - 3 - ((HEIGHT - 6) * (logs[k] - low)) / (high - low || 1),
  ]);
  const stroke = `fill="none" stroke="${colour}" vector-effect="non-scaling-stroke" stroke-linecap="round"`;
  return { places, path: `<path d="M${places.join("L")}" stroke-width="1.75" ${stroke}/>`, stroke };
}

function picture({ points, end, done }) {
  if (points.length < 2) {
    const summary = done ? "No trace along γ" : "Tracing the support along γ…";
    return { marks: "", key: `<span style="opacity:0.7">${summary}</span>`, summary };
  }
  const sizes = points.map(([, size]) => size);
  const range = `${sizes[0].toLocaleString("en")} to ${sizes.at(-1).toLocaleString("en")} selected`;
  let marks = curve(points, end, ([, size]) => size + 1, SIZE).path;
  let key = `<span><b style="color:${SIZE}">━</b> ${range}</span>`;
  let summary = `Along γ: ${range}`;
  if (points[0][2] !== null) {
    const { places, path, stroke } = curve(points, end, ([, , loss]) => loss + 1e-9, LOSS);
    const best = points.reduce((least, point, k) => (point[2] < points[least][2] ? k : least), 0);
    marks += `${path}<path d="M${places[best]}h0" stroke-width="6" ${stroke}/>`;
    key += `<span><b style="color:${LOSS}">━</b> loss</span>`;
    summary += `; the loss is least near γ = ${points[best][0]}`;
  }
  return { marks, key, summary };
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector("div") ?? parentElement.appendChild(document.createElement("div"));
  const { marks, key, summary } = picture(data);
  Object.assign(root, { role: "img", ariaLabel: summary, title: `${summary}. Both scales are logarithmic.` });
  root.dataset.done = data.done;
  root.style.cssText = `height:${HEIGHT + 16}px; margin-inline:0.375rem; font-size:12px; line-height:16px`;
  root.innerHTML = `
    <svg viewBox="0 0 100 ${HEIGHT}" preserveAspectRatio="none" width="100%" height="${HEIGHT}"
      style="display:block; overflow:visible; background:rgba(138,143,152,0.1); border-radius:3px">${marks}</svg>
    <div style="display:flex; justify-content:space-between; white-space:nowrap">${key}</div>`;

  const stalled = root.asked && root.count === data.points.length;
  root.wait = Math.min(Math.max(stalled ? 2 * root.wait : 0, SOONEST * 2 ** data.crowd), LATEST);
  [root.asked, root.count] = [false, data.points.length];
  const ask = () => {
    if (!root.isConnected) return;
    const running = document.querySelector(".stApp").dataset.testScriptState !== "notRunning";
    const atRest = !running && !window.spcaLive?.hand;
    root.timer = setTimeout(ask, atRest ? LATEST : SOONEST); // an answer replaces this one
    if (atRest) setTriggerValue("more", (root.asked = true));
  };
  clearTimeout(root.timer);
  if (!data.done) root.timer = setTimeout(ask, root.wait);
}
