// Plays an animation made by animation.py. The app and the HTML report both use it.
// It keeps one Plotly graph for its whole life, so neither a frame nor a new fit flickers.

const NARROW_WIDTH = 620;
const SPEEDS = [1, 2, 5, 10, 30];
const AT_ONCE = {
  mode: "immediate",
  transition: { duration: 0 },
  frame: { duration: 0, redraw: false },
};
const ICONS = {
  back: "M6 5h2v14H6zM19 5v14L9 12z",
  play: "M7 4v16l13-8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  forward: "M16 5h2v14h-2zM5 5v14l10-7z",
};

const button = (name, label) => `
  <button class="${name}" aria-label="${label}" title="${label}">
    <svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>
  </button>`;

const MARKUP = `
  <div class="transport">
    ${button("back", "Step back")}${button("play", "Play")}${button("forward", "Step forward")}
    <input type="range" min="0" step="1" aria-label="Iteration" title="Drag to any step">
    <output><b></b> <span></span></output>
    <select aria-label="Speed" title="Steps a second">
      ${SPEEDS.map((speed) => `<option value="${speed}">${speed} / s</option>`).join("")}
    </select>
  </div>
  <div class="graph" role="img" aria-label="Angles, support, thresholding and loadings"></div>`;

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

export class Player {
  constructor(root, Plotly) {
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
    root.onkeydown = (event) => this.press(event);
    this.watchPage();
  }

  get last() {
    return this.animation.captions.length - 1;
  }

  // Show a new animation, at rest on its last step.
  show(animation) {
    this.pause();
    this.animation = animation;
    this.scrubber.max = this.last;
    this.announce(this.last);
    return this.draw();
  }

  draw() {
    const narrow = this.root.clientWidth < NARROW_WIDTH;
    this.root.classList.toggle("narrow", narrow);
    this.look = this.currentLook();
    const layout = {
      ...structuredClone(narrow ? this.animation.narrow : this.animation.wide),
      width: this.graph.clientWidth,
      height: this.graph.clientHeight,
      font: { color: getComputedStyle(this.root).color },
    };
    const data = this.animation.layers.map((layer) => ({
      ...layer.style,
      ...pointsAt(layer, this.step),
    }));
    return this.Plotly.react(this.graph, data, layout, { displayModeBar: false });
  }

  seek(step) {
    this.pause();
    this.goTo(Math.max(0, Math.min(this.last, step)));
  }

  goTo(step) {
    this.announce(step);
    const { layers } = this.animation;
    const traces = [...layers.keys()].filter((i) => layers[i].frames.length > 1);
    const data = traces.map((i) => pointsAt(layers[i], step));
    // A frame that a newer one overtakes is rejected, which is what scrubbing should do.
    this.Plotly.animate(this.graph, { data, traces }, AT_ONCE).catch(() => {});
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
      if (now - shownAt >= 1000 / this.speed.value - 6) {
        shownAt = now;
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
