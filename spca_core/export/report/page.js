
// Each chart, and the player, is followed by the JSON that describes it.
const described = (element) => JSON.parse(element.nextElementSibling.textContent);

function drawCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = described(chart);
    layout.font = { color: getComputedStyle(chart).color };
    const modeBarButtons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
    Plotly.react(chart, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
  }
}

drawCharts();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawCharts);
for (const root of document.querySelectorAll(".spca-player")) {
  new Player(root, Plotly).show(described(root));
}
