// One result: a figure, the answer in words, the command and the tables.

import { copyOf, find, offer } from "./dom.js";

/**
 * @typedef {import("./lane.js").View} View
 * @typedef {import("./lane.js").Figure} Figure
 */

/**
 * Maps a value on the line through two points, each given by its entry in both lists.
 * @param {number} value
 * @param {number[]} from
 * @param {number[]} to
 * @returns {number}
 */
function rescaled(value, [a, b], [c, d]) {
  return c + ((value - a) / (b - a)) * (d - c);
}

/** The coordinates of a figure, which its SVG gives as data. */
class Frame {
  /** @param {SVGSVGElement} svg */
  constructor(svg) {
    const numbers = (text = "") => text.split(" ").map(Number);
    const [left, right, bottom, top] = numbers(svg.dataset.frame);
    const [x0, x1, y0, y1] = numbers(svg.dataset.limits);
    this.svg = svg;
    this.names = [svg.dataset.x ?? "", svg.dataset.y ?? ""];
    this.pixels = [
      [left, right],
      [bottom, top],
    ];
    this.limits = [
      [x0, x1],
      [y0, y1],
    ];
  }

  /**
   * @param {MouseEvent} event
   * @returns {number[] | null} Null outside the frame.
   */
  valuesAt(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      this.svg.getScreenCTM()?.inverse(),
    );
    const values = [x, y].map((pixel, k) => rescaled(pixel, this.pixels[k], this.limits[k]));
    return values.every((value, k) => this.#holds(value, k)) ? values : null;
  }

  /** @param {number[]} values One for an upright line, two for a point, and none to remove the mark. */
  mark(values) {
    this.svg.querySelector(".chosen")?.remove();
    if (values.length === 0 || !values.every((value, k) => this.#holds(value, k))) return;
    const [x, y] = values.map((value, k) => rescaled(value, this.limits[k], this.pixels[k]));
    const [bottom, top] = this.pixels[1];
    const path = document.createElementNS(this.svg.namespaceURI, "path");
    path.setAttribute("class", "chosen");
    path.setAttribute(
      "d",
      values.length === 1
        ? `M${x} ${bottom}V${top}`
        : `M${x - 9} ${y}h18m-9-9v18m-5-9a5 5 0 0 0 10 0a5 5 0 0 0-10 0`,
    );
    this.svg.append(path);
  }

  /**
   * @param {number} value
   * @param {number} k
   * @returns {boolean}
   */
  #holds(value, k) {
    return value >= this.limits[k][0] && value <= this.limits[k][1];
  }
}

export class Panel {
  /** @type {Figure[]} */
  #figures = [];
  #hasFailed = false;
  /** @type {Frame | null} */
  frame = null;
  /** @type {Figure | null} */
  figure = null;

  /**
   * @param {string} id
   * @param {{get: () => string | undefined, set: (name: string) => void}} choice Which figure the user wants.
   */
  constructor(id, choice) {
    const root = find(`#${id}`, HTMLElement);
    root.append(copyOf("#panel"));
    /** @type {(selector: string) => HTMLElement} */
    this.part = (selector) => find(selector, HTMLElement, root);
    this.choice = choice;
    this.select = find("select", HTMLSelectElement, root);
    this.select.addEventListener("change", () => {
      choice.set(this.select.value);
      this.#draw();
    });
    this.part(".figure").addEventListener("pointermove", (event) => this.#readOut(event));
    this.part(".figure").addEventListener("pointerleave", () => (this.part("output").textContent = ""));
  }

  /**
   * The program has escaped all of a model's text in the markup that it sends.
   * @param {View} view
   */
  show({ answer, details, figures, command }) {
    this.#figures = figures;
    this.#draw();
    this.part(".answer").innerHTML = answer;
    this.part(".details").innerHTML = details;
    this.part("details > code").textContent = command;
    this.part("details").hidden = !command;
    this.fail(null);
  }

  /** @param {string | null} error What was shown before stays, but pale. */
  fail(error) {
    this.#hasFailed = error !== null;
    Object.assign(this.part(".error"), { hidden: !error, textContent: error });
    this.showProgress(null);
  }

  /** @param {string | null} progress */
  showProgress(progress) {
    this.part(".progress").hidden = progress === null;
    this.part(".progress span").textContent = progress;
    this.part(".result").classList.toggle("stale", progress !== null || this.#hasFailed);
  }

  #draw() {
    this.figure = this.#figures.find(({ name }) => name === this.choice.get()) ?? this.#figures[0] ?? null;
    offer(
      this.select,
      this.#figures.map(({ name, caption }) => [name, caption]),
      this.figure?.name ?? "",
    );
    this.select.hidden = this.#figures.length < 2;
    this.part("output").textContent = "";
    this.part(".figure").innerHTML = this.figure?.svg ?? "";
    const svg = this.part(".figure").querySelector("svg");
    this.frame = svg && new Frame(svg);
  }

  /** @param {PointerEvent} event */
  #readOut(event) {
    const exact = event.target instanceof SVGElement ? event.target.dataset.readout : undefined;
    const values = this.frame?.valuesAt(event) ?? [];
    this.part("output").textContent =
      exact ?? values.map((value, k) => `${this.frame?.names[k]} = ${value.toPrecision(4)}`).join(", ");
  }
}
