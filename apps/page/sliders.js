// A slider for each parameter, between two ends that can be typed.

import { copyOf, find } from "./dom.js";
import { rounded, valueOf } from "./state.js";

/** @typedef {import("./state.js").Setting} Setting */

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

    /** @type {(selector: string, label: string, event: string, take: (value: number, range: [number, number]) => void) => HTMLInputElement} */
    const field = (selector, label, event, take) => {
      const input = find(selector, HTMLInputElement, this.row);
      input.ariaLabel = label;
      input.addEventListener(event, () => {
        if (Number.isFinite(input.valueAsNumber) && setting.range) take(input.valueAsNumber, setting.range);
        onChange();
        this.#write(input);
      });
      return input;
    };
    this.range = field(".range", setting.name, "input", (value, range) => {
      setting.moved = rounded(value, range);
    });
    this.value = field(".value", `Value of ${setting.name}`, "change", (value, [low, high]) => {
      setting.moved = value;
      setting.range = [Math.min(low, value), Math.max(high, value)];
    });
    this.low = field(".low", `Lower end of ${setting.name}`, "change", (low, [before, high]) => {
      setting.range = [low, low < high ? high : low + (high - before)];
    });
    this.high = field(".high", `Upper end of ${setting.name}`, "change", (high, [low, before]) => {
      setting.range = [low < high ? low : high - (before - low), high];
    });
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
    input.value = String(end < 0 ? valueOf(this.setting) : this.setting.range?.[end]);
  }
}
