"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#5a6673"];
const [BLUE, AMBER, GREEN, PINK, , RED, GREY] = COLOURS;
const FIRST_VIEW_DAYS = window.innerWidth < 600 ? 2 : 7;
const MAX_MONTH_SERIES = 5;

// Plotly reads tags and entities in any text.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const distinct = (items) => [...new Set(items)];
const stamp = (clockS) => new Date(1000 * clockS).toISOString().slice(0, 19);
const axis = (title, more) => ({
  title: { text: plain(title), standoff: 8 },
  automargin: true,
  fixedrange: true,
  gridcolor: "#edf0f2",
  zerolinecolor: "#b8c0c8",
  ...more,
});

function draw(id, traces, layout) {
  const common = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
    colorway: COLOURS,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1 },
  };
  Plotly.react(id, traces, { ...common, ...layout }, { responsive: true, displayModeBar: false });
}

function drawComparison() {
  const { form, values } = data.measures[element("measure").selectedIndex];
  const { categories, series } = data.chart;
  const names = distinct(series);
  const traces = names.map((name) => {
    const own = (items) => items.filter((_, row) => series[row] === name);
    return {
      type: "bar",
      orientation: "h",
      name: plain(name),
      x: own(values),
      y: own(categories).map(plain),
      texttemplate: `%{x:${form}}`,
      textposition: "auto",
      textangle: 0,
      hoverinfo: "skip",
    };
  });
  const order = distinct(categories).map(plain);
  const unit = element("measure").value;
  draw("comparison", traces, {
    height: 110 + order.length * (12 + 20 * names.length),
    showlegend: names[0] !== "",
    xaxis: axis(unit, { tickformat: form.endsWith("%") ? "~%" : "" }),
    yaxis: axis(data.chart.axis, {
      type: "category",
      categoryarray: order,
      autorange: "reversed",
      ticklabelstandoff: 6,
    }),
  });
}

function drawFlows(run) {
  const x = run.clock_s.map(stamp);
  const held = (name, values, color, yaxis, more) => ({
    name,
    x,
    y: [...values, values.at(-1)],
    yaxis,
    mode: "lines",
    line: { color, width: 1.3, shape: "hv" },
    ...more,
  });
  const traces = [
    held("PV", run.pv_kw, AMBER, "y", { fill: "tozeroy", fillcolor: `${AMBER}33` }),
    held("load", run.load_kw, GREY, "y"),
    held("battery", run.battery_kw, GREEN, "y2", { fill: "tozeroy", fillcolor: `${GREEN}33` }),
    held("grid", run.grid_kw, BLUE, "y2"),
    { name: "SOC", x: x.slice(1), y: run.soc, yaxis: "y3", mode: "lines", line: { color: GREEN } },
    held("import price", run.import_price, RED, "y4"),
    held("export price", run.export_price, PINK, "y4"),
  ];
  if (run.curtailed_kw.some(Boolean)) traces.push(held("curtailed", run.curtailed_kw, "#000", "y"));
  const firstViewEndS = Math.min(run.clock_s[0] + 86400 * FIRST_VIEW_DAYS, run.clock_s.at(-1));
  draw("flows", traces, {
    height: 720,
    hovermode: "x unified",
    hoversubplots: "axis",
    xaxis: axis("", {
      type: "date",
      anchor: "y4",
      fixedrange: false,
      range: element("flows").layout?.xaxis.range ?? [x[0], stamp(firstViewEndS)],
      rangeslider: { thickness: 0.06 },
    }),
    yaxis: axis("kW", { domain: [0.74, 1] }),
    yaxis2: axis("kW", { domain: [0.42, 0.7] }),
    yaxis3: axis("SOC", { domain: [0.21, 0.38], range: [0, 1.03], tickformat: ".0%" }),
    yaxis4: axis(`${data.currency}/kWh`, { domain: [0, 0.17], rangemode: "tozero" }),
  });
  const minutes = run.step_s / 60;
  element("step").textContent = minutes > 60 ? `${minutes / 60} hours` : `${minutes} min`;
}

function drawMonths(chosen) {
  const runs = data.runs.length > MAX_MONTH_SERIES ? [chosen] : data.runs;
  const traces = runs.map((run) => ({
    type: "bar",
    name: plain(run.name),
    x: Object.keys(run.months),
    y: Object.values(run.months),
    yhoverformat: ".2f",
    texttemplate: runs.length === 1 ? "%{y:.2f}" : "",
  }));
  draw("months", traces, {
    height: 340,
    showlegend: true,
    bargap: traces[0].x.length < 3 ? 0.6 : 0.2,
    hovermode: "x unified",
    xaxis: axis("", { type: "category" }),
    yaxis: axis(data.currency),
  });
}

function drawRun() {
  const run = data.runs[element("run").selectedIndex];
  drawFlows(run);
  drawMonths(run);
}

element("measure").addEventListener("change", drawComparison);
element("run").addEventListener("change", drawRun);
drawComparison();
drawRun();
