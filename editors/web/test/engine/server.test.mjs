// The server in its worker: files, input and output, Stop, and what follows its death.
import assert from "node:assert/strict";
import { test } from "node:test";
import { endless, startEndless, stopEndless } from "./programs.mjs";
import { command, edit, heard, hears, open, shown, visits, write } from "./site.mjs";

const visit = visits("server");

const caller = '(:include "lib/next one.piton")\n(MAIN () ()\n(PUSH-CONSTANT (NAT 4))\n(CALL NEXT) (RET))';
const library = "(NEXT (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))";
const errorsIn = (diagnostics) => diagnostics.filter(({ severity }) => severity === 1);
const serverOf = (page) => page.workers().findLast((worker) => worker.url().includes("/server-"));

test("a result shows in the source until a file that it came from changes", async (t) => {
  const { page } = await visit(t);
  await write(page, "lib/next one.piton", library);
  assert.deepEqual(errorsIn(await open(page, "main.piton", caller)), []);
  assert.deepEqual((await command(page, "piton.run", "main.piton")).tempStk, ["(NAT 5)"]);
  await hears(page, "refresh", /inlayHint/);
  assert.match(await shown(page, "inlayHint", "main.piton"), /\(NAT 5\)/);

  await page.evaluate(() => client.engine.deleteFile("lib/next one.piton"));
  const { result } = await hears(page, "piton/outcome");
  assert.deepEqual((await hears(page, "piton/stale")).results, [result]);
  await hears(page, "textDocument/publishDiagnostics", /bad-include/);
  assert.doesNotMatch(await shown(page, "inlayHint", "main.piton"), /\(NAT 5\)/);
});

test("a Scheme program has input, output and files", async (t) => {
  const { page } = await visit(t);
  await write(page, "factor.txt", "6");
  await write(page, "main.vlisp", `(define product (* (read) (call-with-input-file "factor.txt" read)))
    (call-with-output-file "out.txt" (lambda (port) (write product port)))
    (display "λ ") (display product)
    (let spin () (spin))`);
  // The program never ends, so its output must come while it runs.
  const output = await page.evaluate(() => new Promise((onOutput) => {
    client.engine.command("piton.run", { uri: client.uriOf("main.vlisp"), input: "7", maxSteps: 0 }, { onOutput });
  }));
  assert.equal(output, "λ 42");
  assert.deepEqual(await hears(page, "file"), { path: "out.txt", text: "42" });
});

test("the server answers during endless work, and Stop ends that without a restart", async (t) => {
  const { page } = await visit(t);
  await open(page, "typed.piton", "(MAIN () ()\n(NO-OP) (RET))");
  for (const work of endless) {
    await startEndless(page, work);
    assert.equal(errorsIn(await edit(page, "typed.piton", 1, 7, "(NO-PO)")).length, 1);
    assert.equal(errorsIn(await edit(page, "typed.piton", 1, 7, "(NO-OP)")).length, 0);
    assert.equal(await stopEndless(page), "Stopped");
  }
  assert.deepEqual(await heard(page, "restart"), []);
});

test("Stop replaces a server that does not heed it", async (t) => {
  const { page } = await visit(t);
  await startEndless(page, endless[0]);
  await serverOf(page).evaluate(() => setTimeout(() => { for (;;); }));
  await page.waitForTimeout(100);
  assert.equal(await stopEndless(page), "Stopped");
  assert.match((await hears(page, "restart")).message, /did not stop/);
  assert.equal((await command(page, "piton.run", endless[0].path, { maxSteps: 10 })).steps, 10);
});

test("a server that runs out of memory is replaced by one with the files and the unsaved text", async (t) => {
  const { page } = await visit(t);
  await write(page, "lib/next one.piton", library);
  await open(page, "main.piton", caller);
  await edit(page, "main.piton", 2, 21, "(PUSH-CONSTANT (NAT 8");

  // Filling 4 GB would be slow. So the test takes all the address space that is left, and Go's next request for more fails.
  await page.evaluate(() => client.engine.request("piton/states", { uri: client.uriOf("main.piton") }));
  await serverOf(page).evaluate(() => {
    const resume = globalThis.Go.prototype._resume;
    globalThis.Go.prototype._resume = function () {
      const memory = this._inst.exports.mem;
      memory.grow(65536 - memory.buffer.byteLength / 65536);
      this.mem = new DataView(memory.buffer);
      globalThis.Go.prototype._resume = resume;
      resume.call(this);
    };
  });
  await write(page, "hog.vlisp", "(define (hog all) (hog (cons (make-vector 100000 0) all)))\n(hog '())");
  await assert.rejects(command(page, "piton.run", "hog.vlisp"), /The server ran out of memory/);

  assert.match((await hears(page, "restart")).message, /ran out of memory.*Your text is kept/);
  assert.deepEqual((await command(page, "piton.run", "main.piton")).tempStk, ["(NAT 9)"]);
});

test("a text that kills each server is given up on until the next edit", async (t) => {
  const { page } = await visit(t);
  // Each clause becomes an if inside the last, too deep for a browser's stack.
  const deadly = `(define (f x) (cond ${"((f x) 1) ".repeat(9000)}))`;
  await page.evaluate((text) => void client.open("long.vlisp", text), deadly);
  assert.match((await hears(page, "server", /failed/)).message, /ran out of stack.*more than once/);
  assert.equal((await edit(page, "long.vlisp", 0, deadly.length, "(car nothing)")).length, 1);
});

test("deep nesting and deep recursion get an answer", async (t) => {
  const { page } = await visit(t);
  const nested = (depth) => `${"(+ 1 ".repeat(depth)}0${")".repeat(depth)}`;
  for (const path of ["deep.vlisp", "deep.prescheme"]) {
    await write(page, path, nested(399));
    assert.equal((await command(page, "piton.run", path)).answer, "399");
    assert.match((await open(page, path, nested(5000)))[0].message, /nesting is past the limit of 400/);
  }
  await write(page, "deep.events", `(DEFN SAME (N) (IF (ZEROP N) 0 (ADD1 (SAME (SUB1 N)))))
    (DEFN START () (P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL '((MAIN NIL NIL (RET))) NIL (SAME 50000) 9 32 'RUN))`);
  assert.equal((await command(page, "piton.run", "deep.events")).psw, "HALT");
  await write(page, "deep.piton", `(ECHO (N) () (PUSH-LOCAL N) (RET))
    (:define (SAME N) (IF (<= N 0) 0 (+ 1 (SAME (- N 1)))))
    (:contract ECHO (:takes (N NAT)) (:returns (R NAT)) (:ensures (= R (SAME N))))
    (:test FAR (:call ECHO (NAT 20000)))`);
  assert.equal((await command(page, "piton.test", "deep.piton")).passed, 1);
});
