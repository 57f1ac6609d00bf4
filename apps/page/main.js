// Joins the controls, the state and the program. Every change goes through `update`.

import { find, make, offer, save } from "./dom.js";
import { Editor } from "./editor.js";
import { Lane } from "./lane.js";
import { Panel } from "./panel.js";
import { chartRequest, pointRequest } from "./requests.js";
import { Slider } from "./sliders.js";
import {
  adopt,
  axesOf,
  openingState,
  rounded,
  settingOf,
  store,
  storedState,
  takesTwoAxes,
  valueOf,
} from "./state.js";

/**
 * @typedef {import("./lane.js").Message} Message
 * @typedef {import("./lane.js").View} View
 */

/** A pause in typing, after which a text is worth reading. */
const TYPING_MS = 250;

/** @type {import("./state.js").Opening} */
const opening = await (await fetch("opening")).json();
let state = storedState() ?? openingState(opening);
/** @type {import("./lane.js").Model | null} Of the present text, once that is read and if it has no mistake. */
let model = null;
/** @type {Slider[]} */
let sliders = [];
/** @type {Record<string, string>} The data of the chart, if it is the one that was last asked for. */
let files = {};
let chartBox = "";
let isStored = true;
let typing = 0;

const analysisList = find("#analysis", HTMLSelectElement);
const xList = find("#x", HTMLSelectElement);
const yList = find("#y", HTMLSelectElement);
const boxField = find("#box", HTMLInputElement);
const initField = find("#init", HTMLInputElement);

const [chart, spectrum, series, portrait] = ["chart", "spectrum", "series", "portrait"].map(
  (id) => new Panel(id, { get: () => state.figures[id], set: (name) => (state.figures[id] = name) }),
);
const pointPanels = [spectrum, series, portrait];
const modelLane = new Lane("model", onModel);
const chartLane = new Lane("chart", onChart, (progress) => {
  chart.showProgress(progress);
  askForPoint();
});
const pointLane = new Lane("point", onPoint, (progress) => series.showProgress(progress));
const editor = new Editor(state.text, (text) => {
  state.text = text;
  model = null;
  modelLane.ask(null);
  clearTimeout(typing);
  typing = setTimeout(() => modelLane.ask({ text }), TYPING_MS);
  update();
});

/** @param {Message} message */
function onModel(message) {
  if (!modelLane.isCurrent) return;
  model = message.model ?? null;
  find("#equations", HTMLElement).classList.toggle("stale", !model);
  if (!model) {
    editor.show([message.error ?? ""], "error");
    chart.fail("The model cannot be read.");
    for (const panel of pointPanels) panel.fail("");
  } else {
    editor.show(model.warnings, "warning");
    find("#equations", HTMLElement).innerHTML = model.equations;
    adopt(state, model.parameters);
    sliders = model.parameters.map(({ name }) => new Slider(settingOf(state, name), update));
    find("#sliders", HTMLElement).replaceChildren(...sliders.map((slider) => slider.row));
    if (sliders.length === 0) chart.fail("A chart needs a parameter, as in `par a=1`.");
  }
  update();
}

/** @param {Message} message */
function onChart(message) {
  files = chartLane.isCurrent ? (message.files ?? {}) : {};
  chartBox = message.box ?? chartBox;
  if (message.figures) chart.show(/** @type {View} */ (message));
  if (message.error) chart.fail(message.error);
  if (message.error && /:\d+:\d+: /.test(message.error) && chartLane.isCurrent)
    editor.show([message.error], "error");
  else if (message.figures && model) editor.show(model.warnings, "warning");
  if (message.files) askForPoint();
  markPoint();
  offerDownloads();
}

/** @param {Message} message */
function onPoint(message) {
  const view = /** @type {View} */ (message);
  /** @type {(pattern: RegExp) => View} */
  const withFigures = (pattern) => ({
    ...view,
    figures: view.figures.filter(({ name }) => pattern.test(name)),
  });
  if (message.panel === "spectrum") {
    if (message.error) spectrum.fail(message.error);
    else spectrum.show(withFigures(/^(roots|multipliers)$/));
  } else if (message.error) {
    series.fail(message.error);
    portrait.fail("");
  } else {
    series.show(withFigures(/^time_series/));
    portrait.show({ ...withFigures(/^phase_portrait$/), answer: "", details: "", command: "" });
  }
}

/** @returns {import("./state.js").Setting[]} The axes, if the figure that is shown has them. */
function axesShown() {
  const axes = axesOf(state);
  return axes.every(({ name }, k) => name === chart.frame?.names[k]) ? axes : [];
}

function markPoint() {
  chart.frame?.mark(state.hasPoint ? axesShown().map(valueOf) : []);
}

function offerDownloads() {
  const stem = opening.name.replace(/^.*\//, "").replace(/(.)\.[^.]*$/, "$1");
  /** @type {[label: string, name: string, content: string][]} */
  const offers = [["model", `${stem}_edited.ode`, state.text]];
  const figure = chart.figure;
  if (figure && Object.keys(files).length > 0)
    offers.push([`${figure.name}.svg`, `${figure.name}.svg`, figure.svg]);
  for (const [name, content] of Object.entries(files)) offers.push([name, name, content]);
  const buttons = offers.map(([label, name, content]) => {
    const button = make("button", "", label);
    button.addEventListener("click", () => save(name, content));
    return button;
  });
  find("#downloads", HTMLElement).replaceChildren("Save", ...buttons);
}

function refreshControls() {
  /** @type {[string, string][]} */
  const names = sliders.map(({ setting }) => [setting.name, setting.name]);
  offer(xList, names, state.x);
  offer(yList, [["", "the states"], ...names], takesTwoAxes(state) ? (state.y ?? "") : "");
  yList.disabled = !takesTwoAxes(state);
  analysisList.value = state.analysis;
  if (document.activeElement !== boxField) boxField.value = state.box;
  if (document.activeElement !== initField) initField.value = state.init;
  const axes = axesOf(state);
  for (const slider of sliders) slider.refresh(axes.includes(slider.setting));

  const where = axes.map((axis) => `${axis.name} = ${valueOf(axis)}`).join(", ");
  find("#where", HTMLElement).textContent = showsPoint()
    ? where && `At ${where}`
    : "Click the chart for the roots and a simulation there.";
  find("#panels", HTMLElement).hidden = !showsPoint();
  find("#edited", HTMLElement).hidden = state.text === opening.text;
}

/** @returns {boolean} With no chart to click, the model's own point is shown. */
function showsPoint() {
  return state.hasPoint || (model !== null && model.parameters.length === 0);
}

function askForPoint() {
  pointLane.ask(model && showsPoint() ? pointRequest(state, model.parameters, chartBox) : null);
}

function update() {
  isStored = store(state);
  if (chartLane.ask(model && chartRequest(state, model.parameters))) files = {};
  // The chart has the processor first.
  if (!chartLane.isAboutToAnswer || !model) askForPoint();
  refreshControls();
  markPoint();
  offerDownloads();
}

/** @param {MouseEvent} event */
function choosePoint(event) {
  const values = chart.frame?.valuesAt(event);
  const axes = axesShown();
  if (!values || axes.length === 0) return;
  axes.forEach((axis, k) => (axis.moved = rounded(values[k], axis.range ?? [0, 1])));
  state.hasPoint = true;
  update();
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {(value: string) => void} take
 */
function onChange(control, take) {
  control.addEventListener("change", () => {
    take(control.value);
    update();
  });
}

onChange(analysisList, (value) => (state.analysis = value));
// Choosing the other axis's parameter swaps the two.
onChange(xList, (value) => ([state.x, state.y] = [value, state.y === value ? state.x : state.y]));
onChange(yList, (value) => {
  if (value === state.x)
    state.x = state.y || (sliders.map(({ setting }) => setting.name).find((name) => name !== value) ?? value);
  state.y = value === state.x ? "" : value;
});
onChange(boxField, (value) => (state.box = value));
onChange(initField, (value) => (state.init = value));
for (const panel of [chart, ...pointPanels]) onChange(panel.select, () => {});
chart.part(".figure").addEventListener("click", choosePoint);
find("#reset", HTMLElement).addEventListener("click", () => {
  state = openingState(opening);
  editor.text = state.text;
});
addEventListener("beforeunload", (event) => {
  if (!isStored) event.preventDefault();
});

find("#title", HTMLElement).textContent = opening.name;
document.title = `${opening.name} · Hopfline`;
modelLane.ask({ text: state.text });
update();
