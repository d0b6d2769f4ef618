// Draws the report from the data in the page. A point is known by its row in that data.
// Names reach the page only through `textContent`, and the charts only through `plain`.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { objectives, process } = data;
const FRONT = "#1f6fb2";
const CHOSEN = "#d9541e";
const STATES_AT_ONCE = 12;
const MOST_LINES = 300;

const view = { row: data.knee, x: 0, y: Math.min(1, objectives.length - 1), colour: 2, page: 0 };

const column = (m) => data.F.map((values) => values[m]);

function number(value) {
  if (value === null) return "";
  const rounded = Number(value.toPrecision(6));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e9);
  return isPlain ? String(rounded) : rounded.toExponential();
}

// plotly reads a little HTML in its labels, fills in %{...}, and does not wrap.
function plain(text, width = 55) {
  const lines = text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => line.replace(/[&<>%$]/g, (c) => `&#${c.charCodeAt(0)};`)).join("<br>");
}

function element(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function fillTable(id, header, rows) {
  const table = byId(id);
  table.replaceChildren();
  const addRow = (parent, tag, cells) => {
    const line = element(parent, "tr");
    cells.forEach((cell, k) => {
      const box = element(line, tag, typeof cell === "string" ? cell : number(cell));
      box.classList.toggle("number", typeof rows[0][k] !== "string");
    });
    return line;
  };
  if (header) addRow(element(table, "thead"), "th", header);
  const body = element(table, "tbody");
  return rows.map((cells) => addRow(body, "td", cells));
}

function axis(title, more = {}) {
  const text = { text: title, standoff: 8 };
  return { title: text, automargin: true, zeroline: false, exponentformat: "e", ...more };
}

function chart(box, traces, layout, hasTools = false) {
  const look = {
    margin: { l: 55, r: 15, t: hasTools ? 30 : 8, b: 42 },
    font: { family: "system-ui, sans-serif" },
    hoverlabel: { bgcolor: "white", align: "left" },
    showlegend: false,
  };
  const tools = { modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
  const config = { responsive: true, displaylogo: false, ...tools };
  if (!hasTools) config.displayModeBar = false;
  Plotly.react(box, traces, { ...look, ...layout }, config);
}

const descriptions = data.F.map((values, row) => {
  const lines = values.slice(0, 15).map((value, m) => `${plain(objectives[m].name)}: ${number(value)}`);
  return [`point ${data.indices[row]}`, ...lines].join("<br>");
});

function drawFront() {
  const [x, y] = [column(view.x), column(view.y)];
  const marker = { size: 8, color: FRONT };
  if (objectives.length > 2) {
    const title = { text: plain(objectives[view.colour].label), side: "right" };
    const scale = { colorscale: "Viridis", colorbar: { title, thickness: 14, exponentformat: "e" } };
    Object.assign(marker, { color: column(view.colour), ...scale });
  }
  const points = { x, y, marker, text: descriptions, hoverinfo: "text", customdata: [...x.keys()] };
  const ring = { symbol: "circle-open", size: 18, color: CHOSEN, line: { width: 3 } };
  const chosen = { x: [x[view.row]], y: [y[view.row]], marker: ring, hoverinfo: "skip" };
  const layout = {
    xaxis: axis(plain(objectives[view.x].label)),
    yaxis: axis(plain(objectives[view.y].label)),
    hovermode: "closest",
    uirevision: `${view.x} ${view.y}`, // A click keeps the zoom.
  };
  chart(byId("front"), [points, chosen].map((each) => ({ mode: "markers", ...each })), layout, true);
}

function drawParallelAxes() {
  const places = [...objectives.keys()];
  const lines = (rows, color, width) => ({
    x: rows.flatMap(() => [...places, null]),
    y: rows.flatMap((row) => [...data.costs[row], null]),
    customdata: rows.flatMap((row) => [...places.map(() => row), null]),
    text: rows.flatMap((row) => [...places.map(() => descriptions[row]), null]),
    mode: "lines+markers",
    hoverinfo: "text",
    line: { color, width },
    marker: { color, size: 3 + width },
  });
  const stride = Math.ceil(data.F.length / MOST_LINES);
  const some = [...data.F.keys()].filter((row) => row % stride === 0);
  const ticktext = objectives.map((each) => plain(each.name, 14));
  chart(byId("parallel"), [lines(some, `${FRONT}44`, 1), lines([view.row], CHOSEN, 3)], {
    xaxis: axis("", { tickvals: places, ticktext, range: [-0.5, places.length - 0.5], fixedrange: true }),
    yaxis: axis("", { tickvals: [0, 1], ticktext: ["best", "worst"], fixedrange: true }),
    hovermode: "closest",
  });
}

function drawPanels(id, curves) {
  const parent = byId(id);
  for (const spare of [...parent.children].slice(curves.length)) {
    Plotly.purge(spare);
    spare.remove();
  }
  while (parent.children.length < curves.length) element(parent, "div");
  curves.forEach(({ name, x, y, jumps, range }, k) => {
    const line = { color: CHOSEN, shape: jumps ? "hv" : "linear" };
    const margin = range && 0.06 * (range[1] - range[0]);
    const bounds = margin ? { range: [range[0] - margin, range[1] + margin] } : {};
    chart(parent.children[k], [{ x, y, line, mode: "lines", hoverinfo: "x+y" }], {
      xaxis: axis("time"),
      yaxis: axis(plain(name, 20), bounds),
    });
  });
}

function drawTrajectory() {
  const point = process.points[view.row];
  const controls = point.controls.map(([x, y], k) => ({ x, y, ...process.controls[k] }));
  drawPanels("controls", controls);
  const [x, ...values] = point.states;
  const states = process.states.map((name, k) => ({ name, x, y: values[k] }));
  drawPanels("states", states.slice(view.page, view.page + STATES_AT_ONCE));
  fillTable("schedule", process.columns, point.schedule);
}

function fillValues() {
  const { row } = view;
  const note = data.shortlist.find(([listed]) => listed === row)?.[1];
  byId("chosen").textContent = `Point ${data.indices[row]}${note ? `: ${note}` : ""}`;
  const rows = objectives.map(({ label }, m) => {
    const costs = data.costs.map((each) => each[m]);
    const at = (cost) => data.F[costs.indexOf(cost)][m];
    return [label, data.F[row][m], at(Math.min(...costs)), at(Math.max(...costs))];
  });
  fillTable("values", ["objective", "value", "front's best", "front's worst"], rows);
  fillTable("variables", null, [
    ...data.variables.map((name, j) => [name, data.X[row][j]]),
    ...data.G[row].map((value, k) => [`inequality G[${k}], met if ≤ 0`, value]),
    ...data.H[row].map((value, k) => [`equality H[${k}]`, value]),
  ]);
  const listed = data.shortlist.map(([each, why]) => [String(data.indices[each]), why, ...data.F[each]]);
  fillTable("shortlist", ["point", "", ...objectives.map(({ name }) => name)], listed).forEach((line, k) => {
    line.classList.toggle("chosen", data.shortlist[k][0] === row);
    line.onclick = () => show({ row: data.shortlist[k][0] });
  });
}

function show(changes) {
  Object.assign(view, changes);
  fillValues();
  drawFront();
  if (objectives.length > 2) drawParallelAxes();
  if (process) drawTrajectory();
}

function offer(select, key, options) {
  for (const [value, text] of options) select.add(new Option(text, value));
  select.value = view[key];
  select.onchange = () => show({ [key]: Number(select.value) });
}

function downloadSchedule() {
  const rows = process.points[view.row].schedule.map((values) => `${values.join(",")}\r\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([process.csvHeader, ...rows], { type: "text/csv" }));
  link.download = `schedule-${data.indices[view.row]}.csv`;
  link.click();
}

function stepWithArrows(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.altKey || event.target instanceof HTMLSelectElement) return;
  // The rows are sorted by the first objective, best first, which may be from right to left.
  const x = column(view.x);
  const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
  show({ row: order[order.indexOf(view.row) + step] ?? view.row });
}

function setUp() {
  byId("summary").textContent = data.summary;
  fillTable("record", null, data.record);
  byId("parallel").hidden = objectives.length <= 2;
  if (objectives.length > 3) document.querySelector("main").after(byId("overview")); // For width.
  byId("process").hidden = !process;
  byId("details").open = !process;
  for (const key of objectives.length > 2 ? ["x", "y", "colour"] : []) {
    const select = element(element(byId("axes"), "label", key), "select");
    offer(select, key, objectives.map(({ name }, m) => [m, name]));
  }
  if (process) {
    const { states } = process;
    const firsts = [...states.keys()].filter((k) => k % STATES_AT_ONCE === 0);
    const span = (k) => `${states[k]} to ${states[k + STATES_AT_ONCE - 1] ?? states.at(-1)}`;
    offer(byId("state-page"), "page", firsts.map((k) => [k, span(k)]));
    byId("state-page").hidden = firsts.length < 2;
    byId("with-states").hidden = states.length === 0;
    byId("download").onclick = downloadSchedule;
  }
  show({});
  for (const box of [byId("front"), byId("parallel")].filter((each) => !each.hidden)) {
    box.on("plotly_click", ({ points }) => show({ row: points[0].customdata }));
  }
  document.addEventListener("keydown", stepWithArrows);
}

setUp();
