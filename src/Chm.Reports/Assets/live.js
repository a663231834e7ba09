"use strict";

// Names come from the user's scenario, so they only ever reach the page through textContent.

const pollMilliseconds = 150;
const chartHeight = 210;
const notServed = "The run is no longer being served.";

const colors = ["#56B4E9", "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#333333", "#8C6D31"];
const targetPen = { stroke: "#777777", width: 1, dash: [6, 4] };
const boundPen = { stroke: "#B00020", width: 1, dash: [3, 3] };

const byId = (id) => document.getElementById(id);
const brief = (value) => (value == null ? "" : String(Number(value.toPrecision(6))));
const labelOf = (variable) => (variable.unit ? `${variable.name} (${variable.unit})` : variable.name);
const signalsOf = (setup) => [...setup.states, ...setup.outputs];
const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

function append(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

async function fetchJson(path) {
  const reply = await fetch(path);
  return reply.json();
}

// LiveFeed.RowOf writes this order.
function parseRow(row, setup) {
  const [controller, time, ...rest] = row;
  const signals = rest.splice(0, signalsOf(setup).length);
  const inputs = rest.splice(0, setup.inputs.length);
  const targets = rest.splice(0, signals.length);
  const [lyapunov, lateness, compute] = rest;
  return { controller, time, signals, inputs, targets, lyapunov, lateness, compute };
}

// A frame is one time, with the sample of each controller that has not diverged at the controller's index.
function addToFrames(frames, rows, setup) {
  for (const row of rows) {
    const sample = parseRow(row, setup);
    if (frames.at(-1)?.time !== sample.time) {
      frames.push({ time: sample.time, samples: [] });
    }
    frames.at(-1).samples[sample.controller] = sample;
  }
  const surplus = frames.length - (setup.most_rows + 1);
  if (surplus > 0) {
    frames.splice(0, surplus);
  }
}

// The first curve is wide and the rest narrow, so curves that coincide all stay visible.
function controllerPen(index) {
  const gap = 2 + 2 * (index % 3);
  return {
    stroke: colors[index % colors.length],
    width: index === 0 ? 5 : 2,
    dash: index < 2 ? [] : [8, gap],
  };
}

// A line is a pen and a function from a frame to a value.
function controllerLines(setup, valueOf) {
  return setup.controllers.map((_, index) => ({
    pen: controllerPen(index),
    valueAt: (frame) => (frame.samples[index] ? valueOf(frame.samples[index]) : null),
  }));
}

// For a value that is the same in every controller's sample.
function sharedLine(pen, valueOf) {
  return { pen, valueAt: (frame) => valueOf(frame.samples.find(Boolean)) };
}

// Returns the function that draws the frames.
function addChart(title, timeUnit, lines) {
  const box = append(byId("charts"), "div");
  const heading = append(box, "h2", title);
  const timeAxis = { label: `t (${timeUnit})`, labelSize: 16, size: 32 };
  const valueAxis = { size: 70, values: (_, ticks) => ticks.map(brief) };
  const curves = lines.map((line) => ({ ...line.pen, points: { show: false } }));
  const options = {
    width: 100,
    height: chartHeight,
    legend: { show: false },
    scales: { x: { time: false } },
    axes: [timeAxis, valueAxis],
    series: [{}, ...curves],
  };

  function columnsOf(frames) {
    const times = frames.map((frame) => frame.time);
    const values = lines.map((line) => frames.map((frame) => line.valueAt(frame) ?? null));
    return [times, ...values];
  }

  const plot = new uPlot(options, columnsOf([]), box);
  const resize = () => plot.setSize({ width: heading.clientWidth, height: chartHeight });
  new ResizeObserver(resize).observe(heading);
  return (frames) => plot.setData(columnsOf(frames));
}

function addSignalChart(setup, signal, index) {
  const curves = controllerLines(setup, (sample) => sample.signals[index]);
  const target = sharedLine(targetPen, (sample) => sample.targets[index]);
  return addChart(labelOf(signal), setup.time_unit, [...curves, target]);
}

function addInputChart(setup, input, index) {
  const curves = controllerLines(setup, (sample) => sample.inputs[index]);
  const bounds = input.range.map((bound) => ({ pen: boundPen, valueAt: () => bound }));
  return addChart(labelOf(input), setup.time_unit, [...curves, ...bounds]);
}

function addLyapunovChart(setup) {
  const curves = controllerLines(setup, (sample) => sample.lyapunov);
  return addChart("Lyapunov function V", setup.time_unit, curves);
}

function addTimingChart(setup) {
  const compute = sharedLine({ stroke: "#AAAAAA" }, (sample) => sample.compute);
  const lateness = sharedLine({ stroke: "#000000" }, (sample) => sample.lateness);
  return addChart("Lateness (black) and compute time (grey), ms", setup.time_unit, [compute, lateness]);
}

function addCharts(setup) {
  return [
    ...setup.outputs.map((output, index) => addSignalChart(setup, output, setup.states.length + index)),
    ...setup.states.map((state, index) => addSignalChart(setup, state, index)),
    ...setup.inputs.map((input, index) => addInputChart(setup, input, index)),
    addLyapunovChart(setup),
    addTimingChart(setup),
  ];
}

function addLegendEntry(name, pen) {
  const item = append(byId("legend"), "li");
  const pattern = pen.dash.length > 0 ? "dashed" : "solid";
  append(item, "i").style.borderTop = `${pen.width}px ${pattern} ${pen.stroke}`;
  append(item, "span", name);
}

function addLegend(setup) {
  setup.controllers.forEach((name, index) => addLegendEntry(name, controllerPen(index)));
  addLegendEntry("target", targetPen);
  addLegendEntry("bound", boundPen);
}

async function act(action) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(action) };
  try {
    const reply = await fetch("/api/action", request);
    byId("error").textContent = reply.ok ? "" : await reply.text();
  } catch {
    byId("error").textContent = notServed;
  }
}

// The kind is both the form's id and the name of its action. A choice is a name and the value to offer for it.
function addForm(kind, choices) {
  const form = byId(kind);
  const select = form.querySelector("select");
  const input = form.querySelector("input");
  form.hidden = choices.length === 0;
  for (const choice of choices) {
    append(select, "option", choice.name);
  }

  const selected = () => choices[select.selectedIndex];
  select.onchange = () => {
    input.value = selected()?.value ?? "";
  };
  select.onchange();
  form.onsubmit = (event) => {
    event.preventDefault();
    act({ [kind]: { [selected().name]: input.valueAsNumber } });
  };
}

function addForms(setup) {
  const atNominal = (variable) => ({ name: variable.name, value: variable.nominal });
  const constants = Object.entries(setup.constants).map(([name, value]) => ({ name, value }));
  const disturbances = setup.inputs.filter((input) => !input.manipulated);
  const targets = [...setup.outputs, ...setup.states].filter((signal) => setup.targets.includes(signal.name));
  addForm("setpoint", targets.map(atNominal));
  addForm("constants", constants);
  addForm("inputs", disturbances.map(atNominal));
}

function phaseOf(update) {
  if (update.ended) {
    return "Finished";
  }
  return update.paused ? "Paused" : "Running";
}

function showStatus(update, time, timeUnit) {
  const { steps, missed_deadlines: missed, lateness_ms: lateness } = update.realtime;
  const ms = (value) => `${value.toFixed(3)} ms`;
  byId("status").textContent =
    `${phaseOf(update)} at t = ${brief(time)} ${timeUnit}. ${steps} steps, ${missed} missed. ` +
    `Lateness: median ${ms(lateness.p50)}, 99% ${ms(lateness.p99)}, max ${ms(lateness.max)}.`;
  byId("pause").textContent = update.paused ? "Resume" : "Pause";
  byId("pause").onclick = () => act({ paused: !update.paused });
}

function describeChanges(changes) {
  const parts = [];
  for (const [kind, values] of Object.entries(changes)) {
    for (const [name, value] of Object.entries(values)) {
      parts.push(`${kind} ${name} = ${value}`);
    }
  }
  return parts.join(", ");
}

function showEvents(events, timeUnit) {
  const list = byId("events");
  list.replaceChildren();
  for (const { at, over, ...changes } of events) {
    const ramp = over ? ` over ${brief(over)} ${timeUnit}` : "";
    append(list, "li", `t = ${brief(at)} ${timeUnit}: ${describeChanges(changes)}${ramp}`);
  }
}

async function followRun(setup, charts) {
  const frames = [];
  let update = { next: 0, ended: false };
  while (!update.ended) {
    update = await fetchJson(`/api/samples?from=${update.next}`);
    addToFrames(frames, update.rows, setup);
    charts.forEach((draw) => draw(frames));
    showStatus(update, frames.at(-1)?.time ?? 0, setup.time_unit);
    showEvents(update.events, setup.time_unit);
    await sleep(pollMilliseconds);
  }
}

async function main() {
  try {
    const setup = await fetchJson("/api/setup");
    document.title = setup.title;
    byId("title").textContent = setup.title;
    addForms(setup);
    addLegend(setup);
    await followRun(setup, addCharts(setup));
  } catch {
    byId("status").textContent = notServed;
  }
  for (const button of document.querySelectorAll("button")) {
    button.disabled = true;
  }
}

main();
