// Programs that both the tests and the benchmark use.

const pitonLoop = "(MAIN () () (DL AGAIN () (JUMP AGAIN)))\n(:test FOREVER (:call MAIN))";
const schemeLoop = "(define (spin n) (if (< n 0) 0 (spin n)))\n(spin 1)";

/** Commands that go on until they are stopped, if they have no step limit. */
export const endless = [
  { name: "piton.run", path: "loop.piton", text: pitonLoop },
  { name: "piton.emulate", path: "loop.piton", text: pitonLoop },
  { name: "piton.test", path: "loop.piton", text: pitonLoop },
  { name: "piton.run", path: "loop.vlisp", text: schemeLoop },
  { name: "piton.emulate", path: "loop.vlisp", text: schemeLoop },
  { name: "piton.run", path: "loop.prescheme", text: schemeLoop },
  { name: "piton.emulate", path: "loop.prescheme", text: schemeLoop },
];

/** Starts a command with no step limit, and waits for its first report of progress. */
export function startEndless(page, { name, path, text }) {
  return page.evaluate(([name, path, text]) => new Promise((onProgress, reject) => {
    const { engine, uriOf } = client;
    const stop = new AbortController();
    engine.writeFile(path, text);
    const ending = engine.command(name, { uri: uriOf(path), maxSteps: 0 }, { signal: stop.signal, onProgress })
      .then((result) => JSON.stringify(result), (error) => error.message);
    globalThis.running = { stop, ending };
    ending.then((how) => reject(new Error(`${name} of ${path} ended: ${how}`)));
  }), [name, path, text]);
}

/** Stops that command, and returns how it ended. */
export function stopEndless(page) {
  return page.evaluate(() => {
    globalThis.running.stop.abort();
    return globalThis.running.ending;
  });
}
