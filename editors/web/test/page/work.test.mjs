// Saved work, files on the user's disk, and links. The samples in stored/ must open for ever: never change them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { zipSync } from "fflate";
import { fragmentOf, projectOf, User, visits } from "./support.mjs";

const visit = visits();
const stored = (name) => readFileSync(new URL(`stored/${name}`, import.meta.url), "utf8").trim();
const store = (page, id, json) => page.evaluate(([id, json]) => { globalThis.localStorage.setItem(`piton-playground/project/${id}`, json); }, [id, json]);
const storedTexts = (page) => page.evaluate(() => Object.values(globalThis.localStorage).join("\n"));

test("saved work", async (t) => {
  const { user, context, site } = await visit(t);
  const { page } = user;

  await t.test("survives a reload straight after an edit", async () => {
    await user.press("New file");
    await page.fill("dialog input", "../notes.txt");
    await user.keys("Enter");
    await user.sees("dialog .problem", "Write a name such as");
    await page.fill("dialog input", "notes.txt");
    await user.keys("Enter");
    await user.sees("#file-tabs", "notes.txt");
    await user.insertAtTop("mine");
    await page.reload();
    await user.sees("#editor .cm-line", "mine");
    assert.deepEqual(await user.tabs(), ["main.piton", "notes.txt"]);
  });

  await t.test("is not replaced by an example or a link with the same names", async () => {
    await user.choose("#examples", /^fraction/);
    assert.deepEqual(await user.tabs(), ["fraction.piton", "division.piton"]);
    await user.open({ "notes.txt": "theirs" }, { name: "Test 1" });
    await user.insertAtTop("edited ");
    await user.choose("#project", "First program");
    assert.equal(await user.text(), "mine");
    await user.choose("#project", "Test 1");
    assert.equal(await user.text(), "edited theirs");
  });

  await t.test("is followed by a second tab, and both are kept if both change it", async () => {
    const other = new User(await context.newPage());
    await other.page.goto(site.url);
    await other.sees("#editor .cm-line", "edited theirs");
    await other.insertAtTop("second ");
    await user.sees("#editor .cm-line", "second edited theirs");

    // With its clock stopped, the second tab has an edit that it has not yet saved.
    await other.page.evaluate(() => { globalThis.setTimeout = () => 0; });
    await other.insertAtTop("B ");
    await user.insertAtTop("A ");
    await other.sees(".notice", "Both are kept");
    assert.equal(await user.text(), "A second edited theirs");
    assert.match(await storedTexts(other.page), /"A second edited theirs"/);
    assert.match(await storedTexts(other.page), /"B second edited theirs"/);
    await other.page.close();
  });

  await t.test("is downloaded and dropped back in", async () => {
    await user.choose("#project", "First program");
    const downloading = page.waitForEvent("download");
    await user.choose("#project", "Download");
    const zip = readFileSync(await (await downloading).path());
    await user.drop("back.zip", zip);
    await user.sees("#project-name", "back");
    assert.deepEqual(await user.tabs(), ["main.piton", "notes.txt"]);
    await user.drop("more.txt", "joins");
    await user.sees("#file-tabs", "more.txt");
    await user.drop("notes.txt", "stands apart");
    await user.sees("#project-name", "notes");
    for (const [name, content, message] of [
      ["bomb.zip", zipSync({ "a.txt": new Uint8Array(20 << 20) }), "more than 1 MiB"],
      ["cut.zip", zip.subarray(0, 100), "damaged zip"],
      ["picture.png", Buffer.from([0x89, 0xff]), "not text"],
    ]) {
      await user.drop(name, content);
      await user.sees(".notice", message);
    }
  });

  await t.test("of version 1 opens, and a newer one is left alone", async () => {
    await store(page, "old", stored("saved-v1.json"));
    await store(page, "new", '{"version":2}');
    await page.reload();
    await user.sees(".notice", "format version 2");
    await user.choose("#project", "Homework");
    await user.press("Run", "#toolbar");
    await user.sees("#output", "42");
    assert.equal(await page.inputValue("#target"), "fm9001");
    assert.match(await storedTexts(page), /\{"version":2\}/);
  });

  await t.test("that does not fit in the storage is reported", async () => {
    await page.evaluate(() => {
      for (let size = 1 << 22; size >= 1; size >>= 1) {
        try {
          globalThis.localStorage.setItem(`filler ${size}`, "x".repeat(size));
        } catch {
          // A smaller piece may still fit.
        }
      }
    });
    await user.insertAtTop(`;${"x".repeat(200)}\n`);
    await user.sees(".notice", "not being saved");
    await user.choose("#examples", "bits.piton");
    await user.sees("dialog", "would be lost");
  });
});

test("links", async (t) => {
  const { user, site } = await visit(t);
  const { page } = user;

  await t.test("one of version 1 opens, and runs only when asked", async () => {
    await user.follow(stored("link-v1.txt"));
    await user.sees("#size", "loadable");
    await user.sees(".invitation", "Nothing has been run yet");
    assert.equal(await page.locator(".ladder, .hint.is-result").count(), 0);
    await user.press("Run to step 3");
    await user.sees(".line-next", "ADD1-NAT");
  });

  await t.test("Share holds the files, the target and the ladder's step", async () => {
    await user.keys("ArrowRight");
    await user.sees(".line-next", "RET");
    await user.press("Share");
    const link = await page.inputValue("dialog input");
    assert.ok(link.startsWith(`${site.url}#v1=`));
    await page.goto("about:blank");
    await page.goto(link);
    await user.press("Run to step 4");
    await user.sees(".ladder", "FM9001");
    await user.sees(".line-next", "RET");
    assert.deepEqual(await user.tabs(), ["one.piton", "main.piton"]);
  });

  await t.test("its text is only ever text", async () => {
    const markup = "<img src=x class=planted>";
    await user.open({ [`${markup}.vlisp`]: `; ${markup} ![a](b) [c](d)\n(define (f) (display "${markup}"))\n(f)` });
    await user.press("Run", "#toolbar");
    await user.sees("#output", markup);
    await page.click("#memory-tab");
    await user.sees("#memory h1", markup);
    await user.goTo(3, 2);
    await user.keys("Control+i");
    await user.sees(".cm-lsp-hover-tooltip", markup);
    assert.equal(await page.locator(".planted, .cm-tooltip :is(a, img)").count(), 0);
  });

  await t.test("a bad one gets a message, and leaves the open project", async () => {
    const good = projectOf({ "a.piton": "" });
    const before = await user.text();
    for (const [fragment, message] of [
      [stored("link-v1.txt").slice(0, -5), "cut short"],
      [fragmentOf(" ".repeat(200 << 20)), "more than 1 MiB"],
      ["#v1=*", "cut short"],
      [`#v1=${"A".repeat(500_000)}`, "longer than 500,000"],
      ["#v2=AAAA", "format version 2"],
      [fragmentOf("[1"), "not a JSON object"],
      [fragmentOf(projectOf({})), "no files"],
      [fragmentOf(projectOf({ "../a.piton": "" })), "not allowed"],
      [fragmentOf(projectOf({ "a": "", "a/b": "" })), "one name"],
      [fragmentOf({ ...good, ladder: { file: "a.piton", step: -1 } }), "step is not a count"],
    ]) {
      await user.follow(fragment);
      await user.sees(".notice", message);
    }
    assert.equal(await user.text(), before);
  });
});
