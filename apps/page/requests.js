// What a state asks of the program, in the options of its command line.

import { axesOf, settingOf, valueOf } from "./state.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./lane.js").Parameter} Parameter
 */

/**
 * @param {string} option
 * @param {string} list Of values, as typed into a field.
 * @returns {string[][]}
 */
function repeated(option, list) {
  const values = list.replace(/\s*([=:])\s*/g, "$1").split(/[\s;]+|,(?!\d)/);
  return values.filter((value) => value).map((value) => [option, value]);
}

/**
 * @param {State} state
 * @param {Parameter[]} parameters Those that are held at their sliders' values.
 * @returns {string[][]}
 */
function heldOptions(state, parameters) {
  const moved = parameters
    .map(({ name }) => settingOf(state, name))
    .filter((setting) => valueOf(setting) !== setting.written);
  return [
    ...moved.map((setting) => ["--set", `${setting.name}=${valueOf(setting)}`]),
    ...repeated("--init", state.init),
  ];
}

/**
 * @param {State} state
 * @param {Parameter[]} parameters
 * @returns {object | null} Null if there is nothing to vary.
 */
export function chartRequest(state, parameters) {
  const axes = axesOf(state);
  if (axes.length === 0) return null;
  const held = parameters.filter(({ name }) => !axes.some((axis) => axis.name === name));
  const stability = axes.length === 2 ? "curves" : "branch";
  return {
    text: state.text,
    command: state.analysis === "stability" ? stability : state.analysis,
    options: [
      ...axes.map(({ name, range }) => ["--vary", `${name}=${range?.join(":")}`]),
      ...heldOptions(state, held),
      ...repeated("--box", state.analysis === "sweep" ? "" : state.box),
    ],
  };
}

/**
 * @param {State} state
 * @param {Parameter[]} parameters
 * @param {string} chartBox The box that the chart took by itself.
 * @returns {object}
 */
export function pointRequest(state, parameters, chartBox) {
  const [axis] = axesOf(state);
  const value = axis ? valueOf(axis) : 0;
  const [low, high] = axis?.range ?? [0, 0];
  return {
    text: state.text,
    options: [...heldOptions(state, parameters), ...repeated("--box", state.box || chartBox)],
    along: { name: axis?.name ?? "", value, low: Math.min(low, value), high: Math.max(high, value) },
  };
}
