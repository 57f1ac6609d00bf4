// All that the user has chosen. It is kept in the browser, so a reload loses nothing.

/**
 * @typedef {import("./lane.js").Parameter} Parameter
 *
 * @typedef {object} Opening What the command line gave.
 * @property {string} name
 * @property {string} text
 * @property {{name: string, low: number, high: number}[]} vary
 * @property {{name: string, value: number}[]} set
 * @property {string} box
 * @property {string} init
 *
 * @typedef {object} Setting Of one slider.
 * @property {string} name
 * @property {number | null} written The value in the text, once that is known.
 * @property {number | null} moved The value that replaces it.
 * @property {[number, number] | null} range Null until there is one.
 * @property {boolean} isChosen Whether that range is the user's.
 *
 * @typedef {object} State
 * @property {string} text
 * @property {Setting[]} settings Also of parameters that the text has lost, as it may while it is edited.
 * @property {string} analysis
 * @property {string} x
 * @property {string | null} y Empty for none, and null until one is chosen.
 * @property {string} box
 * @property {string} init
 * @property {boolean} hasPoint
 * @property {Record<string, string>} figures The one that each panel shows.
 */

// The path holds the token, so another run on the same port starts afresh.
const KEY = location.pathname;

/**
 * @param {Opening} opening
 * @returns {State}
 */
export function openingState({ text, vary, set, box, init }) {
  const [x, y] = vary.map((axis) => axis.name);
  /** @type {State} */
  const state = {
    text,
    settings: [],
    analysis: "stability",
    x: x ?? "",
    y: y ?? (x ? "" : null),
    box,
    init,
    hasPoint: false,
    figures: {},
  };
  for (const { name, low, high } of vary)
    Object.assign(settingOf(state, name), { range: [low, high], isChosen: true });
  for (const { name, value } of set) settingOf(state, name).moved = value;
  return state;
}

/** @returns {State | null} This tab's, or else that of the last tab that was open. */
export function storedState() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {State} state
 * @returns {boolean} False if the browser refuses.
 */
export function store(state) {
  try {
    const text = JSON.stringify(state);
    sessionStorage.setItem(KEY, text);
    localStorage.setItem(KEY, text);
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {State} state
 * @param {string} name
 * @returns {Setting}
 */
export function settingOf(state, name) {
  let setting = state.settings.find((known) => known.name === name);
  if (!setting)
    state.settings.push((setting = { name, written: null, moved: null, range: null, isChosen: false }));
  return setting;
}

/**
 * @param {Setting} setting
 * @returns {number}
 */
export function valueOf(setting) {
  return setting.moved ?? setting.written ?? 0;
}

/**
 * Up to twice the value. A delay starts at zero, and anything else at a tenth, since zero often leaves no model.
 * @param {Parameter} parameter
 * @param {number} value
 * @returns {[number, number]}
 */
function firstRange({ isDelay }, value) {
  if (value === 0) return [0, isDelay ? 10 : 1];
  const ends = [isDelay ? 0 : value / 10, 2 * value].map((end) => Number(end.toPrecision(2)));
  return [Math.min(...ends), Math.max(...ends)];
}

/**
 * @param {[number, number]} range
 * @param {number} value
 * @returns {[number, number]}
 */
export function widened([low, high], value) {
  return [Math.min(low, value), Math.max(high, value)];
}

/**
 * Takes in the parameters of a text that has just been read.
 * @param {State} state
 * @param {Parameter[]} parameters
 */
export function adopt(state, parameters) {
  for (const parameter of parameters) {
    const setting = settingOf(state, parameter.name);
    const isRewritten = setting.written !== null && setting.written !== parameter.value;
    // A value typed into the text is newer than the slider's.
    if (isRewritten) setting.moved = null;
    setting.written = parameter.value;
    const value = valueOf(setting);
    if (!setting.range || (isRewritten && !setting.isChosen)) setting.range = firstRange(parameter, value);
    else if (isRewritten) setting.range = widened(setting.range, value);
  }
  const names = parameters.map((parameter) => parameter.name);
  const delay = parameters.find((parameter) => parameter.entersDelay)?.name;
  if (state.y !== "" && !names.includes(state.y ?? "")) {
    state.y = [delay, names[1]].find((name) => name && name !== state.x && names.length > 1) ?? "";
  }
  if (!names.includes(state.x)) state.x = names.find((name) => name !== state.y) ?? names[0] ?? "";
  if (state.x === state.y) state.y = "";
}

/**
 * @param {State} state
 * @returns {boolean}
 */
export function takesTwoAxes({ analysis }) {
  return analysis === "stability" || analysis === "atlas";
}

/**
 * @param {State} state
 * @returns {Setting[]}
 */
export function axesOf(state) {
  const names = [state.x, takesTwoAxes(state) ? state.y : ""];
  return names.flatMap((name) => (name ? [settingOf(state, name)] : []));
}

/**
 * A value within a range, with no more digits than a thousandth of that range needs.
 * @param {number} value
 * @param {[number, number]} range
 * @returns {number}
 */
export function rounded(value, [low, high]) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 500));
  return Math.min(high, Math.max(low, Number((unit * Math.round(value / unit)).toPrecision(14))));
}
