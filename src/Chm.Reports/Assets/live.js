"use strict";

// Names come from the user's scenario, so they only ever reach the page through textContent.

const pollMilliseconds = 150;
const staleMilliseconds = 2000;
const chartHeight = 210;
const notServed = "The run is no longer being served.";

const colors = ["#56B4E9", "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#333333", "#8C6D31"];
const inSteps = uPlot.paths.stepped({ align: 1 });
const targetPen = { stroke: "#777777", width: 1, dash: [6, 4], paths: inSteps };
const boundPen = { stroke: "#B00020", width: 1, dash: [3, 3] };

const byId = (id) => document.getElementById(id);
const brief = (value) => (value == null ? "" : String(Number(value.toPrecision(6))));
const labelOf = (variable) => (variable.unit ? `${variable.name} (${variable.unit})` : variable.name);
const signalsOf = (setup) => [...setup.states, ...setup.outputs];
const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

// To a fixed number of decimals, about a ten-thousandth of the range, so that the digits do not jump about.
function figure(value, { range: [low, high] }) {
  const decimals = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(high - low))));
  return value == null ? "–" : value.toFixed(decimals);
}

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
function controllerPen(index, setup) {
  const gap = 2 + 2 * (index % 3);
  return {
    stroke: colors[index % colors.length],
    width: index === 0 && setup.controllers.length > 1 ? 5 : 2,
    dash: index < 2 ? [] : [8, gap],
  };
}

// A line is a pen and a function from a frame to a value.
function controllerLines(setup, valueOf) {
  return setup.controllers.map((_, index) => ({
    pen: controllerPen(index, setup),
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
  curves.forEach((curve) => (curve.pen.paths = inSteps));
  const bounds = input.range.map((bound) => ({ pen: boundPen, valueAt: () => bound }));
  return addChart(labelOf(input), setup.time_unit, [...curves, ...bounds]);
}

// Only some controllers have such a function, so the chart waits for its first value.
function addLyapunovChart(setup) {
  const curves = controllerLines(setup, (sample) => sample.lyapunov);
  let draw = null;
  return (frames) => {
    if (!draw && frames.some((frame) => frame.samples.some((sample) => sample.lyapunov != null))) {
      draw = addChart("Lyapunov function V", setup.time_unit, curves);
    }
    draw?.(frames);
  };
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
  setup.controllers.forEach((name, index) => addLegendEntry(name || "plant", controllerPen(index, setup)));
  addLegendEntry("target", targetPen);
  addLegendEntry("bound", boundPen);
}

// Returns the function that shows each controller's latest sample.
function addValueRow(variable, controllers, valueOf, targetOf) {
  const row = append(byId("values"), "tr");
  append(row, "th", labelOf(variable));
  const cells = controllers.map(() => append(row, "td"));
  cells.forEach((cell) => cell.classList.add("present"));
  const target = append(row, "td");
  append(row, "td", variable.range.map(brief).join(" to "));
  return (present) => {
    cells.forEach((cell, index) => {
      cell.textContent = figure(present.samples[index] && valueOf(present.samples[index]), variable);
    });
    target.textContent = present.first ? brief(targetOf(present.first)) : "";
  };
}

function addValueTable(setup) {
  const header = append(byId("values"), "tr");
  const columns = setup.controllers.length > 1 ? setup.controllers : ["Now"];
  ["", ...columns, "Target", "Range"].forEach((text) => append(header, "th", text));
  const signals = signalsOf(setup).map((signal, index) =>
    addValueRow(signal, columns, (sample) => sample.signals[index], (sample) => sample.targets[index]));
  const inputs = setup.inputs.map((input, index) =>
    addValueRow(input, columns, (sample) => sample.inputs[index], () => null));
  return [...signals, ...inputs];
}

// Returns whether the action was taken.
async function act(action) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(action) };
  try {
    const reply = await fetch("/api/action", request);
    byId("error").textContent = reply.ok ? "" : await reply.text();
    return reply.ok;
  } catch {
    byId("error").textContent = notServed;
    return false;
  }
}

// A choice is a name, and a function from the present to its value. The box follows that value, but not while the user
// is in it or has typed something unsent. Returns the function that refreshes it.
function addForm(id, action, choices) {
  const form = byId(id);
  const select = form.querySelector("select");
  const input = form.querySelector("input");
  const selected = () => choices[select.selectedIndex];
  let offered = "";
  form.hidden = choices.length === 0;
  choices.forEach((choice) => append(select, "option", choice.name));

  function forgetTyping() {
    offered = input.value;
    input.blur();
  }

  select.onchange = forgetTyping;
  input.onkeydown = (event) => {
    if (event.key === "Escape") {
      forgetTyping();
    }
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (await act({ [action]: { [selected().name]: input.valueAsNumber } })) {
      forgetTyping();
    }
  };
  return (present) => {
    const isInUse = document.activeElement === input || (input.value !== offered && input.value !== "");
    if (!form.hidden && present.first && !isInUse) {
      offered = brief(selected().valueIn(present));
      input.value = offered;
    }
  };
}

function addForms(setup) {
  const signals = signalsOf(setup).map(({ name }, index) => ({
    name,
    valueIn: ({ first }) => first.targets[index] ?? first.signals[index],
  }));
  const outputsFirst = [...signals.slice(setup.states.length), ...signals.slice(0, setup.states.length)];
  const inputs = setup.inputs.map(({ name, manipulated }, index) => ({
    name,
    manipulated,
    valueIn: ({ first }) => first.inputs[index],
  }));
  const constants = Object.keys(setup.constants).map((name) => ({ name, valueIn: (now) => now.constants[name] }));
  return [
    addForm("setpoint", "setpoint", outputsFirst.filter((signal) => setup.targets.includes(signal.name))),
    addForm("manual-inputs", "manual", inputs.filter((input) => setup.is_device && input.manipulated)),
    addForm("constants", "constants", setup.is_device ? [] : constants),
    addForm("inputs", "inputs", inputs.filter((input) => !setup.is_device && !input.manipulated)),
  ];
}

function addButtons(setup) {
  byId("pause").hidden = setup.is_device;
  byId("modes").hidden = !setup.is_device;
  for (const button of byId("modes").children) {
    button.onclick = () => act({ mode: button.id });
  }
}

function showDevice(device) {
  for (const button of byId("modes").children) {
    button.setAttribute("aria-pressed", button.id === device.mode);
  }
  byId("manual-inputs").hidden = device.mode !== "manual";
  byId("alarm").hidden = !device.fault;
  byId("alarm").textContent = device.fault ? `Not in control: ${device.fault}` : "";
}

// The latest sample of each controller, the first of those, and the plant's constants.
function presentOf(update, setup) {
  const samples = update.latest.map((row) => row && parseRow(row, setup));
  return { samples, first: samples.find(Boolean), constants: update.constants };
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

function describeEvent({ at, over, ...changes }, timeUnit) {
  const ramp = over ? ` over ${brief(over)} ${timeUnit}` : "";
  return { t: at, message: describeChanges(changes) + ramp };
}

// A device's log has the actions among its entries.
function showEvents(update, timeUnit) {
  const entries = update.device?.log ?? update.events.map((event) => describeEvent(event, timeUnit));
  const list = byId("events");
  list.replaceChildren();
  for (const { t, message } of entries) {
    append(list, "li", `t = ${brief(t)} ${timeUnit}: ${message}`);
  }
}

// Figures that have stopped coming must not pass for the present.
async function fetchUpdate(from) {
  const watchdog = setTimeout(() => {
    byId("status").textContent = "The run is not answering.";
    byId("values").classList.add("stale");
  }, staleMilliseconds);
  try {
    const update = await fetchJson(`/api/samples?from=${from}`);
    byId("values").classList.remove("stale");
    return update;
  } finally {
    clearTimeout(watchdog);
  }
}

async function followRun(setup, displays, charts) {
  const frames = [];
  let update = { next: 0, ended: false };
  while (!update.ended) {
    update = await fetchUpdate(update.next);
    const present = presentOf(update, setup);
    if (update.device) {
      showDevice(update.device);
    }
    displays.forEach((show) => show(present));
    addToFrames(frames, update.rows, setup);
    charts.forEach((draw) => draw(frames));
    showStatus(update, present.first?.time ?? 0, setup.time_unit);
    showEvents(update, setup.time_unit);
    await sleep(pollMilliseconds);
  }
}

async function main() {
  try {
    const setup = await fetchJson("/api/setup");
    document.title = setup.title;
    byId("title").textContent = setup.title;
    addButtons(setup);
    addLegend(setup);
    await followRun(setup, [...addValueTable(setup), ...addForms(setup)], addCharts(setup));
  } catch {
    byId("status").textContent = notServed;
  }
  byId("values").classList.add("stale");
  for (const button of document.querySelectorAll("button")) {
    button.disabled = true;
  }
}

main();
