
// Follows player.js. It is sent once a page, so that a change need not carry any of it.

const RETRIES = [500, 2000, 5000, 15000]; // milliseconds; the last repeats

function fetchPlotly(src) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => (script.remove(), reject(new Error("plotly.js did not load")));
    document.head.append(script);
  });
}

export default function ({ data }) {
  if (window.spcaLibraries) return;
  let loading = null;
  const load = () => (loading ??= fetchPlotly(data.url).catch((error) => ((loading = null), Promise.reject(error))));
  load().catch(() => {});

  // Calls `draw` once plotly.js is there. Until then `root` says what is wrong, and it tries again.
  async function withPlotly(root, draw) {
    const turn = (root.turn = {});
    for (let attempt = 0; root.turn === turn; attempt++) {
      const Plotly = await load().catch(() => null);
      if (root.turn !== turn) return;
      root.querySelector(".unloaded")?.remove();
      if (Plotly) return draw(Plotly, Player);
      root.insertAdjacentHTML(
        "afterbegin",
        `<p class="unloaded" role="alert">The charts need plotly.js, which could not be fetched from the
        server. Trying again; if this lasts, check the connection and any content blocker.</p>`,
      );
      await new Promise((wake) => setTimeout(wake, RETRIES[Math.min(attempt, RETRIES.length - 1)]));
      if (!root.isConnected) return;
    }
  }
  window.spcaLibraries = { withPlotly };
}
