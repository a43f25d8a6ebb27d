// Plays an animation made by animation.py. The app and the HTML report both use it.
// Plotly draws the axes and answers the pointer. The marks are one SVG path a layer, set here,
// because Plotly's own animation of this many traces falls short of 30 frames a second.

const NARROW_WIDTH = 620;
const SPEEDS = [1, 2, 5, 10, 30];
const PATIENCE = 3000; // milliseconds, before frames that have not come are asked for again
const RESTING = 700; // milliseconds without a new picture under a held slider
const FILLED = 0.6;
const DASHES = { solid: "none", dash: "8 6", dot: "3 3" };
const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  back: "M6 5h2v14H6zM19 5v14L9 12z",
  play: "M7 4v16l13-8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  forward: "M16 5h2v14h-2zM5 5v14l10-7z",
  pin: "M7 3h10v2h-1.5v6l2.5 3v2h-5v5l-1 1-1-1v-5H6v-2l2.5-3V5H7z",
  unpin: "M6 7.4 7.4 6l4.6 4.6L16.6 6 18 7.4 13.4 12l4.6 4.6-1.4 1.4-4.6-4.6L7.4 18 6 16.6l4.6-4.6z",
};

const button = (name, label, text = "") => `
  <button class="${name}" aria-label="${label}" title="${label}">
    <svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>${text}
  </button>`;

const MARKUP = `
  <div class="transport">
    ${button("back", "Step back")}${button("play", "Play")}${button("forward", "Step forward")}
    <input type="range" min="0" step="1" aria-label="Iteration" title="Drag to any step">
    <output><b></b> <span></span></output>
    <select aria-label="Speed" title="Steps a second">
      ${SPEEDS.map((speed) => `<option value="${speed}">${speed} / s</option>`).join("")}
    </select>
    ${button("pin", "Pin this run", "Pin")}
  </div>
  <p class="pinned" hidden><span role="status"></span>${button("unpin", "Drop the pinned run")}</p>
  <div class="stage" role="img" aria-label="Angles, support, thresholding and loadings">
    <svg class="marks"></svg><div class="graph"></div>
  </div>`;

function unpack({ bytes, base64 }) {
  const text = atob(base64);
  const buffer = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) buffer[i] = text.charCodeAt(i);
  return new (bytes === 4 ? Float32Array : Float64Array)(buffer.buffer);
}

function pointsAt({ frames }, step) {
  const { x, y, text } = frames[Math.min(step, frames.length - 1)];
  return { x: unpack(x), y: unpack(y), ...(text && { text }) };
}

function svgElement(parent, name, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

// From a value on an axis to a pixel, where the axis runs from pixel `start` to pixel `end`.
function scale({ type, range: [low, high] }, start, end) {
  const place = type === "log" ? Math.log10 : (value) => value;
  return (value) => Math.round(10 * (start + ((place(value) - low) / (high - low)) * (end - start))) / 10;
}

// A panel's clipped area, and its two scales.
function panelArea(parent, layout, suffix) {
  const { margin } = layout;
  const [xAxis, yAxis] = [layout[`xaxis${suffix}`], layout[`yaxis${suffix}`]];
  const across = layout.width - margin.l - margin.r;
  const down = layout.height - margin.t - margin.b;
  const width = across * (xAxis.domain[1] - xAxis.domain[0]);
  const height = down * (yAxis.domain[1] - yAxis.domain[0]);
  const [x, y] = [margin.l + across * xAxis.domain[0], margin.t + down * (1 - yAxis.domain[1])];
  const area = svgElement(parent, "svg", { x, y, width, height });
  return { area, toX: scale(xAxis, 0, width), toY: scale(yAxis, height, 0) };
}

// Adds a layer's paths to its panel, and returns the function that gives them their points.
function painter({ area, toX, toY }, { mode, line, marker, fillcolor, opacity = 1 }) {
  const path = (stroke, width, extra) =>
    svgElement(area, "path", { fill: "none", stroke, "stroke-width": width, opacity, ...extra });
  const lines =
    mode.includes("lines") &&
    path(line.color, line.width, {
      fill: fillcolor ?? "none",
      "stroke-linejoin": "bevel",
      "stroke-dasharray": DASHES[line.dash],
    });
  // A dot is a stroke of no length with round ends.
  const dots = marker && path(marker.color ?? line.color, marker.size, { "stroke-linecap": "round" });
  return ({ x, y }) => {
    let [joined, dotted, pen] = ["", "", "M"];
    for (let i = 0; i < x.length; i++) {
      const gap = Number.isNaN(y[i]);
      const point = gap ? "" : `${toX(x[i])} ${toY(y[i])}`;
      if (!gap) joined += pen + point;
      if (!gap && dots) dotted += `M${point}h0`;
      pen = gap ? "M" : "L";
    }
    if (lines) lines.setAttribute("d", joined);
    if (dots) dots.setAttribute("d", dotted);
  };
}

// The same panels in one column. Each cell is [left, right, bottom, top].
function rearranged(layout, cells) {
  const moved = structuredClone(layout);
  cells.forEach(([left, right, bottom, top], number) => {
    const suffix = number ? number + 1 : "";
    moved[`xaxis${suffix}`].domain = [left, right];
    moved[`yaxis${suffix}`].domain = [bottom, top];
    Object.assign(moved.annotations[number], { x: 0, y: top });
  });
  return moved;
}

const contains = ({ range: [low, high] }, { range: [lowest, highest] }) => low <= lowest && high >= highest;
const span = ({ range: [low, high] }) => high - low;

// After a change, the axis on show stays if the new marks fill enough of it.
function keptAxis(shown, needed) {
  return contains(shown, needed) && span(needed) >= FILLED * span(shown) ? shown : needed;
}

// Under a hand that rests, only an axis that the marks have left changes.
const grownAxis = (shown, needed) => (contains(shown, needed) ? shown : needed);

export class Player {
  // A host that can compute gives `ask`, which takes { frames: true } or { pin: true or false }.
  constructor(root, Plotly, ask) {
    this.ask = ask;
    this.root = root;
    this.Plotly = Plotly;
    root.className = "spca-player";
    root.tabIndex = 0;
    root.innerHTML = MARKUP;
    [this.graph, this.scrubber, this.speed, this.toggle] = [".graph", "input", "select", ".play"].map(
      (selector) => root.querySelector(selector),
    );
    this.speed.value = 2;
    this.toggle.onclick = () => (this.playing ? this.pause() : this.play());
    root.querySelector(".back").onclick = () => this.seek(this.step - 1);
    root.querySelector(".forward").onclick = () => this.seek(this.step + 1);
    this.scrubber.oninput = () => this.seek(this.scrubber.valueAsNumber);
    root.querySelector(".pin").hidden = !ask;
    root.querySelector(".pin").onclick = () => ask({ pin: true });
    root.querySelector(".unpin").onclick = () => ask({ pin: false });
    // The frames are usually there by the time of the click.
    for (const control of root.querySelectorAll(".back, .play, .forward, input")) {
      control.onpointerenter = (event) => event.buttons || this.askForFrames();
    }
    root.onkeydown = (event) => this.press(event);
    this.graph.onpointermove = () => this.answerPointer();
    this.watchPage();
  }

  get last() {
    return this.animation.captions.length - 1;
  }

  // A new run is shown at rest on its last step. One that is `held` under a slider keeps the axes
  // on show while that moves. The same run again keeps its place, and any frames that it has.
  show(animation, { run, held, pinned } = {}) {
    const same = run !== undefined && run === this.run;
    const line = this.root.querySelector(".pinned");
    line.hidden = !pinned;
    line.firstChild.textContent = line.firstChild.title = pinned ?? "";
    if (!same || !animation.still) this.animation = animation;
    this.chooseAxes(held ? (shown) => shown : keptAxis);
    clearTimeout(this.restTimer);
    if (held) this.restTimer = setTimeout(() => (this.chooseAxes(grownAxis), this.draw()), RESTING);
    if (!same) {
      this.pause();
      this.run = run;
      this.step = this.scrubber.max = this.last;
    }
    this.askedAt = -Infinity;
    this.draw();
  }

  chooseAxes(choose) {
    const axes = { ...this.animation.layout };
    for (const name of this.axes ? this.animation.elastic : []) {
      const [shown, needed] = [this.axes[name], axes[name]];
      if (shown.title.text === needed.title.text && shown.type === needed.type) axes[name] = choose(shown, needed);
    }
    this.axes = axes;
  }

  askForFrames() {
    if (!this.animation?.still || performance.now() < this.askedAt + PATIENCE) return;
    this.askedAt = performance.now();
    this.ask({ frames: true });
  }

  draw() {
    const narrow = this.root.clientWidth < NARROW_WIDTH;
    this.root.classList.toggle("narrow", narrow);
    this.look = this.currentLook();
    this.layout = {
      ...(narrow ? rearranged(this.axes, this.animation.narrow) : this.axes),
      width: this.graph.clientWidth,
      height: this.graph.clientHeight,
      font: { color: getComputedStyle(this.root).color },
    };
    const [marks, panels] = [this.root.querySelector(".marks"), {}];
    marks.replaceChildren();
    this.painters = this.animation.layers.map(({ style }) => {
      const suffix = style.xaxis.slice(1);
      return painter((panels[suffix] ??= panelArea(marks, this.layout, suffix)), style);
    });
    this.suffixes = Object.keys(panels);
    this.goTo(this.step);
    if (JSON.stringify(this.layout) !== this.plotted) this.plot([]);
  }

  plot(traces) {
    // Plotly leaves out the axes of a panel that has no trace.
    const blanks = this.suffixes.map((suffix) => ({ xaxis: `x${suffix}`, yaxis: `y${suffix}`, x: [] }));
    const options = { displayModeBar: false };
    this.plotted = JSON.stringify(this.layout);
    this.Plotly.react(this.graph, [...blanks, ...traces], structuredClone(this.layout), options);
  }

  // Plotly gets the points, unseen, only when the pointer comes to ask about them.
  answerPointer() {
    if (!this.layout || this.playing || this.pointerKnows) return;
    this.pointerKnows = true;
    const named = this.animation.layers.filter(({ style }) => style.hovertemplate);
    this.plot(named.map((layer) => ({ ...layer.style, opacity: 0, ...pointsAt(layer, this.step) })));
  }

  seek(step) {
    this.pause();
    this.goTo(Math.max(0, Math.min(this.last, step)));
  }

  goTo(step) {
    this.announce(step);
    if (step !== this.last) this.askForFrames();
    this.animation.layers.forEach((layer, i) => this.painters[i](pointsAt(layer, step)));
    this.pointerKnows = false;
  }

  announce(step) {
    this.step = this.scrubber.value = this.root.dataset.step = step;
    const [name, facts] = this.animation.captions[step];
    this.root.querySelector("output b").textContent = name;
    this.root.querySelector("output span").textContent = facts;
  }

  play() {
    if (this.step === this.last) this.goTo(0);
    this.showButton("pause", "Pause");
    let shownAt = performance.now();
    const tick = (now) => {
      if (this.step === this.last || !this.root.isConnected) return this.pause();
      // The slack keeps a frame that is due in a moment from waiting for the next refresh.
      const interval = 1000 / this.speed.value;
      if (this.animation.still) {
        shownAt = now;
        this.askForFrames();
      }
      if (now - shownAt >= interval - 6) {
        shownAt = Math.max(shownAt + interval, now - interval);
        this.goTo(this.step + 1);
      }
      this.playing = requestAnimationFrame(tick);
    };
    this.playing = requestAnimationFrame(tick);
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = null;
    this.showButton("play", "Play");
  }

  showButton(icon, label) {
    this.toggle.title = this.toggle.ariaLabel = label;
    this.toggle.querySelector("path").setAttribute("d", ICONS[icon]);
  }

  press(event) {
    if (event.target === this.speed) return;
    const step = { ArrowLeft: this.step - 1, ArrowRight: this.step + 1, Home: 0, End: this.last };
    if (event.key in step) this.seek(step[event.key]);
    else if (event.key === " " && event.target.tagName !== "BUTTON") this.toggle.click();
    else return;
    event.preventDefault();
  }

  currentLook() {
    return [this.graph.clientWidth, this.graph.clientHeight, getComputedStyle(this.root).color].join();
  }

  // Redraw on a new size or theme. A change of theme raises no event, hence the timer.
  watchPage() {
    const check = () => {
      if (!this.root.isConnected) {
        clearInterval(timer);
        clearTimeout(this.restTimer);
        observer.disconnect();
        this.Plotly.purge(this.graph);
      } else if (this.animation && this.root.clientWidth && this.look !== this.currentLook()) {
        this.draw();
      }
    };
    const timer = setInterval(check, 500);
    const observer = new ResizeObserver(() => requestAnimationFrame(check));
    observer.observe(this.graph);
  }
}
