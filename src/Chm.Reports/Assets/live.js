"use strict";

// Names come from the user's scenario, so they only ever reach the page through textContent.
const colors = ["#56B4E9", "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#333333", "#8C6D31"];
const guides = { target: { stroke: "#777777", width: 1, dash: [6, 4] }, bound: { stroke: "#B00020", width: 1, dash: [3, 3] } };
const byId = (id) => document.getElementById(id);
const brief = (value) => (value == null ? "" : String(Number(value.toPrecision(6))));

function append(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

// The first curve is wide and the rest narrow, so curves that coincide all stay visible.
function pen(index) {
  return { stroke: colors[index % colors.length], width: index === 0 ? 5 : 2, dash: index < 2 ? [] : [8, 2 + 2 * (index % 3)] };
}

function addLegend(name, { stroke, width, dash }) {
  const item = append(byId("legend"), "li");
  append(item, "i").style.borderTop = `${width}px ${dash.length ? "dashed" : "solid"} ${stroke}`;
  append(item, "span", name);
}

// A chart's lines are pairs of a pen and a function from one time's rows, by controller, to a value.
function addChart(title, unit, lines) {
  const box = append(byId("charts"), "div");
  const heading = append(box, "h2", title);
  const options = {
    width: 100,
    height: 210,
    legend: { show: false },
    scales: { x: { time: false } },
    axes: [{ label: `t (${unit})`, labelSize: 16, size: 32 }, { size: 70, values: (_, ticks) => ticks.map(brief) }],
    series: [{}, ...lines.map(([style]) => ({ ...style, points: { show: false } }))],
  };
  const plot = new uPlot(options, [[], ...lines.map(() => [])], box);
  new ResizeObserver(() => plot.setSize({ width: heading.clientWidth, height: options.height })).observe(heading);
  return (times, frames) => plot.setData([times, ...lines.map(([, value]) => frames.map((frame) => value(frame) ?? null))]);
}

function addCharts({ states, inputs, controllers, time_unit: unit }) {
  const label = (variable) => (variable.unit ? `${variable.name} (${variable.unit})` : variable.name);
  const each = (column) => controllers.map((_, c) => [pen(c), (frame) => frame[c]?.[column]]);
  const shared = (column) => (frame) => frame.find((row) => row)[column];
  const targets = 2 + states.length + inputs.length;
  const last = targets + states.length;
  controllers.forEach((name, c) => addLegend(name, pen(c)));
  Object.entries(guides).forEach(([name, style]) => addLegend(name, style));
  return [
    ...states.map((x, s) => addChart(label(x), unit, [...each(2 + s), [guides.target, shared(targets + s)]])),
    ...inputs.map((u, k) => addChart(label(u), unit, [...each(2 + states.length + k), ...u.range.map((end) => [guides.bound, () => end])])),
    addChart("Lyapunov function V", unit, each(last)),
    addChart("Lateness (black) and compute time (grey), ms", unit, [[{ stroke: "#AAAAAA" }, shared(last + 2)], [{ stroke: "#000000" }, shared(last + 1)]]),
  ];
}

async function act(action) {
  try {
    const reply = await fetch("/api/action", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(action) });
    byId("error").textContent = reply.ok ? "" : await reply.text();
  } catch {
    byId("error").textContent = "The run is no longer being served.";
  }
}

function addForm(kind, entries) {
  const form = byId(kind);
  const [select, input] = [form.querySelector("select"), form.querySelector("input")];
  form.hidden = entries.length === 0;
  entries.forEach(([name]) => append(select, "option", name));
  select.onchange = () => (input.value = entries[select.selectedIndex]?.[1] ?? "");
  select.onchange();
  form.onsubmit = (event) => {
    event.preventDefault();
    act({ [kind]: { [entries[select.selectedIndex][0]]: input.valueAsNumber } });
  };
}

function showStatus({ realtime, paused, ended, events }, time, unit) {
  const late = realtime.lateness_ms;
  byId("status").textContent =
    `${ended ? "Finished" : paused ? "Paused" : "Running"} at t = ${brief(time)} ${unit}. ${realtime.steps} steps, ${realtime.missed_deadlines} missed. ` +
    `Lateness: median ${late.p50.toFixed(3)} ms, 99% ${late.p99.toFixed(3)} ms, max ${late.max.toFixed(3)} ms.`;
  byId("pause").textContent = paused ? "Resume" : "Pause";
  byId("pause").onclick = () => act({ paused: !paused });
  byId("events").replaceChildren();
  for (const { at, ...change } of events) {
    const parts = Object.entries(change).flatMap(([kind, values]) => Object.entries(values).map(([name, value]) => `${kind} ${name} = ${value}`));
    append(byId("events"), "li", `t = ${brief(at)} ${unit}: ${parts.join(", ")}`);
  }
}

async function main() {
  const setup = await (await fetch("/api/setup")).json();
  const nominal = (variable) => [variable.name, variable.nominal];
  document.title = byId("title").textContent = setup.title;
  addForm("setpoint", setup.states.map(nominal));
  addForm("constants", Object.entries(setup.constants));
  addForm("inputs", setup.inputs.filter((u) => !u.manipulated).map(nominal));
  const [charts, times, frames] = [addCharts(setup), [], []];
  for (let update = { next: 0 }; !update.ended; await new Promise((wake) => setTimeout(wake, 150))) {
    update = await (await fetch(`/api/samples?from=${update.next}`)).json();
    for (const row of update.rows) {
      if (times.at(-1) !== row[1]) {
        times.push(row[1]);
        frames.push([]);
      }
      frames.at(-1)[row[0]] = row;
    }
    [times, frames].forEach((list) => list.splice(0, list.length - setup.most_rows - 1));
    charts.forEach((draw) => draw(times, frames));
    showStatus(update, times.at(-1) ?? 0, setup.time_unit);
  }
}

main()
  .catch(() => (byId("status").textContent = "The run is no longer being served."))
  .finally(() => document.querySelectorAll("button").forEach((button) => (button.disabled = true)));
