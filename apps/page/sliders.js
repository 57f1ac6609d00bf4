// A slider for each parameter, between two ends that can be typed.

import { copyOf, find } from "./dom.js";
import { rounded, valueOf, widened } from "./state.js";

/** @typedef {import("./state.js").Setting} Setting */

/**
 * A browser's own number field would read 0,04 as 4.
 * @param {string} text
 * @returns {number} NaN if it is none.
 */
function numberIn(text) {
  return text.trim() ? Number(text.replace("−", "-")) : NaN;
}

export class Slider {
  /**
   * @param {Setting} setting
   * @param {() => void} onChange
   */
  constructor(setting, onChange) {
    this.setting = setting;
    this.row = find(".slider", HTMLElement, copyOf("#slider"));
    this.row.dataset.name = setting.name;
    Object.assign(find(".name", HTMLElement, this.row), { textContent: setting.name, title: setting.name });

    /** @type {(selector: string, label: string, take: (value: number, range: [number, number]) => string | void) => HTMLInputElement} */
    const field = (selector, label, take) => {
      const input = find(selector, HTMLInputElement, this.row);
      input.ariaLabel = label;
      input.addEventListener("input", () => input.setCustomValidity(""));
      input.addEventListener(input.type === "range" ? "input" : "change", () => {
        const value = numberIn(input.value);
        const refusal = Number.isFinite(value)
          ? take(value, setting.range ?? [0, 1])
          : "Type a number, with a decimal point.";
        input.setCustomValidity(refusal || "");
        if (input.reportValidity()) onChange();
      });
      return input;
    };
    /** @type {(low: number, high: number) => string | void} */
    const choose = (low, high) => {
      if (!(low < high)) return "The lower end must be below the upper one.";
      Object.assign(setting, { range: [low, high], isChosen: true });
    };
    this.range = field(".range", setting.name, (value, range) => {
      setting.moved = rounded(value, range);
    });
    this.value = field(".value", `Value of ${setting.name}`, (value, range) => {
      Object.assign(setting, { moved: value, range: widened(range, value) });
    });
    this.low = field(".low", `Lower end of ${setting.name}`, (low, [, high]) => choose(low, high));
    this.high = field(".high", `Upper end of ${setting.name}`, (high, [low]) => choose(low, high));
  }

  /** @param {boolean} isAxis */
  refresh(isAxis) {
    this.row.classList.toggle("axis", isAxis);
    this.row.classList.toggle("moved", valueOf(this.setting) !== this.setting.written);
    [this.range.min, this.range.max] = (this.setting.range ?? [0, 1]).map(String);
    for (const input of [this.range, this.value, this.low, this.high]) {
      // A number that is being typed is left alone.
      if (input === this.range || input !== document.activeElement) this.#write(input);
    }
  }

  /** @param {HTMLInputElement} input */
  #write(input) {
    const end = [this.low, this.high].indexOf(input);
    input.setCustomValidity("");
    input.value = String(end < 0 ? valueOf(this.setting) : this.setting.range?.[end]);
  }
}
