// The model's text, with the program's messages marked in their places.

import { find, make } from "./dom.js";

export class Editor {
  /** @type {{clear: () => void}[]} */
  #marks = [];
  #list = find("#messages", HTMLElement);
  #mirror;

  /**
   * @param {string} text
   * @param {(text: string) => void} onChange
   */
  constructor(text, onChange) {
    this.#mirror = CodeMirror(find("#editor", HTMLElement), {
      value: text,
      lineNumbers: true,
      lineWrapping: true,
      screenReaderLabel: "The model",
      extraKeys: { Tab: false, "Shift-Tab": false }, // These move on to the next control.
    });
    this.#mirror.on("changes", () => onChange(this.#mirror.getValue()));
  }

  /** @param {string} text */
  set text(text) {
    this.#mirror.setValue(text);
  }

  /**
   * @param {string[]} messages Each may begin with FILE:LINE:COLUMN.
   * @param {"error" | "warning"} kind
   */
  show(messages, kind) {
    for (const mark of this.#marks.splice(0)) mark.clear();
    this.#list.replaceChildren();
    for (const message of messages) {
      const [, line, column, cause] = /^.*?:(\d+):(\d+): (.*)$/s.exec(message) ?? [];
      this.#list.append(make("li", kind, cause ? `Line ${line}: ${cause}` : message));
      if (cause) this.#mark(Number(line) - 1, Number(column) - 1, cause, kind);
    }
  }

  /**
   * @param {number} line
   * @param {number} column In characters, of which a string's index may count some twice.
   * @param {string} cause
   * @param {string} kind
   */
  #mark(line, column, cause, kind) {
    const characters = [...(this.#mirror.getLine(line) ?? "")];
    // What is missing at the end of a line is marked on its last character.
    const first = Math.max(0, Math.min(column, characters.length - 1));
    const start = characters.slice(0, first).join("").length;
    const [word] = /^[\p{L}\p{N}_.]+|^.?/u.exec(characters.slice(first).join("")) ?? [""];
    const options = { className: `mark-${kind}`, title: cause };
    this.#marks.push(this.#mirror.markText({ line, ch: start }, { line, ch: start + word.length }, options));
    if (kind === "error")
      this.#marks.push(this.#mirror.addLineWidget(line, make("div", "line-error", cause)));
  }
}
