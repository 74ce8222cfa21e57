// The commands, the listings, the ladder and the manual.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { visits } from "./support.mjs";

const visit = visits();

test("running", async (t) => {
  const { user, site } = await visit(t);
  const { page } = user;
  const command = async (name, summary) => {
    await user.press(name, "#toolbar");
    await user.sees("#summary", summary);
  };

  await t.test("each button works on the first program, and needs no Z3", async () => {
    await user.sees("#size", /\d+ words, loadable/);
    await command("Test", "1 passed");
    await command("Prove", "1 proved");
    await command("Emulate", "FM8502 agrees");
    await page.selectOption("#target", "FM9001");
    await user.sees("#staleness", "Out of date");
    await command("Emulate", "FM9001 agrees");
    await command("Run", "RESULT = (NAT 55)");
    await user.sees(".hint.is-result", "(NAT 55)");
    assert.deepEqual(site.requests.filter((path) => /z3-.*\.bin/.test(path)), []);
  });

  await t.test("a term in a comment shows its value", async () => {
    await user.insertAtTop("; (p-psw (p (state) 9999))\n");
    await user.goTo(1, 5);
    await user.choose("#edit", "Evaluate term");
    await user.sees(".hint.is-result", "= 'HALT");
    await user.keys("Control+z");
    await user.seesNo(".hint.is-result", "HALT");
    await command("Run", "RESULT = (NAT 55)");
  });

  await t.test("a result outlasts Compile, and goes stale with an edit", async () => {
    await page.click("#size");
    await user.sees("#memory td", "SUM");
    await user.press("Compile", "#toolbar");
    await user.sees("#listing .cm-line", "(CPUSH_CFP)");
    await user.sees("#summary", "(NAT 55)");
    await user.insertAtTop(";");
    await user.sees("#staleness", "Out of date");
    await user.seesNo(".hint.is-result");
  });

  await t.test("the listing and the source follow each other's cursor", async () => {
    await page.click("#editor .cm-line:has-text('(CALL SUM)')");
    await user.sees("#listing .line-matching", "(CALL SUM)");
    await page.click("#listing .cm-line:has-text('(POP-GLOBAL RESULT)')");
    await user.sees("#editor .line-matching", "POP-GLOBAL");
    await user.insertAtTop("(\n");
    await user.sees("#listing-note", "Out of date");
    await user.keys("Control+z");
  });

  await t.test("a lens tries a subroutine", async () => {
    await user.choose("#examples", "First program");
    await user.press("Try…");
    await page.fill("dialog input", "SUM (NAT 100)");
    await user.keys("Enter");
    await user.sees("#summary", "5050");
  });

  await t.test("the ladder steps, and runs to a line and to a failure", async () => {
    await user.press("Debug", "#toolbar");
    await user.sees(".line-next", "(NAT 10)");
    await user.keys("ArrowRight");
    await user.sees(".line-next", "CALL SUM");
    await page.click("#editor .cm-line:has-text('POP-GLOBAL')");
    await user.press("Run to cursor");
    await user.sees(".line-next", "POP-GLOBAL");
    await user.insertAtTop(";");
    await user.sees(".ladder-banner", "changed");

    await user.choose("#examples", "overflow.piton");
    await command("Run", "ILLEGAL-ADD-NAT");
    await user.sees(".line-failed", /ADD-NAT.*✗/);
    await user.press("Debug to the failure");
    await user.sees(".ladder-note", "ILLEGAL-ADD-NAT");
  });

  await t.test("PreScheme reads the input box, and has each of its listings", async () => {
    await user.choose("#examples", "word-count");
    await page.fill("#input", "one two\nthree\n");
    assert.equal(await page.isVisible("#prove"), false, "only Piton has contracts");
    await command("Run", "answer 0");
    assert.equal(await page.textContent("#output"), "lines 2\nwords 3\nbytes 14\n");
    for (const [kind, line] of [["Piton", "(PUSH-"], ["C", "#include"], ["68000", "move"], ["Byte code", "prelude:"]]) {
      await user.press(kind, "#listing-kinds");
      await user.sees("#listing .cm-line", line);
    }
  });

  await t.test("Scheme loads a file, reads one and writes one", async () => {
    await user.open({
      "main.vlisp": '(load "lib.vlisp")\n(display (twice (call-with-input-file "in.txt" read)))\n(call-with-output-file "out.txt" (lambda (port) (write 1 port)))',
      "lib.vlisp": "(define (twice n) (* 2 n))",
      "in.txt": "21",
    });
    await user.press("Run", "#toolbar");
    await user.sees("#output", "42");
    await user.sees("#file-tabs button", "out.txt");
  });

  await t.test("output comes during a run, the editor still works, and Stop ends it", async () => {
    await user.open({ "spin.vlisp": '(display "going")\n(newline)\n(define (spin) (make-vector 200 0) (spin))\n(spin)' });
    await user.press("Run", "#toolbar");
    await user.sees("#output", "going");
    await user.insertAtTop("(no-such-name)\n");
    await user.sees(".cm-lintRange", "no-such-name");
    await command("Stop", "Stopped");
  });

  await t.test("the page says so when the server is replaced, and goes on", async () => {
    await user.open({ "a.vlisp": "(+ 1 2)" });
    await command("Run", "answer 3");
    await page.workers().find((worker) => worker.url().includes("/server-")).evaluate(() => setTimeout(() => { for (;;); }));
    await user.press("Run", "#toolbar");
    await user.press("Stop");
    await user.sees(".notice", "has been restarted");
    await command("Run", "answer 3");
  });

  await t.test("a sample of the tutorial opens as it stands at that point", async () => {
    await user.press("Tutorial");
    await page.getByRole("button", { name: "Open in the editor" }).nth(3).click();
    await command("Run", "ILLEGAL-SUB-NAT-INSTRUCTION after 40 steps");
    await user.press("debugger", "#manual-text");
    await user.sees("#manual-text h1", "Debugging");
  });

  await t.test("every page of the manual is there", async () => {
    const docs = new URL("../../../../docs/", import.meta.url);
    for (const name of readdirSync(docs).filter((file) => file.endsWith(".md"))) {
      await page.selectOption("#manual-pages", name);
      await user.sees("#manual-text h1", /^# (.*)/.exec(readFileSync(new URL(name, docs), "utf8"))[1]);
    }
  });

  await t.test("the page says when it fetches Z3", async () => {
    await user.choose("#examples", "sort.piton");
    await user.press("Prove", "#toolbar");
    await user.sees(".notice", /Z3.*MB/);
  });
});

test("Stop works while the server is still being fetched", async (t) => {
  const { user } = await visit(t, { serviceWorkers: "block" });
  await user.page.route("**/server-*.bin", () => {});
  await user.page.reload();
  await user.press("Run", "#toolbar");
  await user.sees("#engine", "Fetching");
  await user.press("Stop");
  await user.sees("#summary", "Stopped");
});

test("a phone can read and run the page, in the dark", async (t) => {
  const { user } = await visit(t, { viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true, colorScheme: "dark" });
  const { page } = user;
  const paper = () => page.evaluate(() => globalThis.getComputedStyle(globalThis.document.body).backgroundColor);
  await page.tap("#run");
  await user.sees("#summary", "(NAT 55)");
  assert.equal(await page.evaluate(() => globalThis.document.documentElement.scrollWidth), 360);
  assert.equal(await paper(), "rgb(18, 23, 31)");
  await page.tap("#theme");
  assert.equal(await paper(), "rgb(255, 255, 255)");
});
