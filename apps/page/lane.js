// Requests to the program, which answers each with lines of JSON.

/**
 * @typedef {{name: string, caption: string, svg: string}} Figure
 * @typedef {{answer: string, details: string, figures: Figure[], command: string, box: string}} View
 * @typedef {{name: string, value: number, isDelay: boolean, entersDelay: boolean}} Parameter
 * @typedef {{parameters: Parameter[], equations: string, warnings: string[]}} Model
 * @typedef {Partial<View> & {panel?: string, model?: Model, files?: Record<string, string>,
 *   error?: string, activity?: string, done?: boolean}} Message
 */

/**
 * Work younger than this may finish, or a chart would stand still for as long as its slider moves. Older work is
 * cancelled by the next change, and shows its progress.
 */
const QUICK_MS = 150;

/**
 * @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream
 * @returns {AsyncGenerator<Message>}
 */
async function* messagesOf(stream) {
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = read.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** One request at a time, and always towards the latest that was asked for. */
export class Lane {
  /** @type {string | null} */
  #wanted = null;
  /** @type {AbortController | null} */
  #running = null;
  #isOutdated = false;
  #isQuick = true;

  /**
   * @param {string} path
   * @param {(message: Message) => void} onMessage
   * @param {(progress: string | null) => void} onProgress Null once nothing is running.
   */
  constructor(path, onMessage, onProgress = () => {}) {
    this.path = path;
    this.onMessage = onMessage;
    this.onProgress = onProgress;
  }

  /** Whether the messages that come are for the latest request. */
  get isCurrent() {
    return !this.#isOutdated;
  }

  /** Whether work is running that should end at any moment. */
  get isAboutToAnswer() {
    return this.#running !== null && this.#isQuick;
  }

  /**
   * @param {object | null} request Null cancels all.
   * @returns {boolean} Whether it is a change.
   */
  ask(request) {
    const body = request && JSON.stringify(request);
    if (body === this.#wanted) return false;
    this.#wanted = body;
    this.#isOutdated = true;
    if (!this.#running) void this.#run();
    else if (!this.#isQuick || !body) this.#running.abort();
    return true;
  }

  async #run() {
    while (this.#isOutdated && this.#wanted) {
      const running = (this.#running = new AbortController());
      this.#isOutdated = false;
      this.#isQuick = true;
      const timer = setTimeout(() => {
        this.#isQuick = false;
        if (this.#isOutdated) running.abort();
      }, QUICK_MS);
      try {
        await this.#exchange(this.#wanted, running.signal);
      } catch {
        if (!running.signal.aborted) this.#lose();
      }
      clearTimeout(timer);
    }
    this.#running = null;
    this.onProgress(null);
  }

  #lose() {
    if (!this.#isOutdated) this.#wanted = null; // So that the same may be asked again.
    this.onMessage({ error: "`hopfline explore` does not answer. The model can still be saved." });
  }

  /**
   * @param {string} body
   * @param {AbortSignal} signal
   */
  async #exchange(body, signal) {
    const started = performance.now();
    const response = await fetch(this.path, { method: "POST", body, signal });
    if (!response.ok || !response.body) {
      this.onMessage({ error: await response.text() });
      return;
    }
    for await (const message of messagesOf(response.body)) {
      const elapsed = performance.now() - started;
      if (message.done) return;
      if (message.activity === undefined) this.onMessage(message);
      else if (elapsed > QUICK_MS) {
        this.onProgress(`${message.activity || "computing"}, ${(elapsed / 1000).toFixed(1)} s`);
      }
    }
    throw new Error("The answer broke off");
  }
}
