// A sample of the conformance cases, in the browser. EVERY=1 tries them all.
import assert from "node:assert/strict";
import { test } from "node:test";
import { cases, command, visits, write } from "./site.mjs";

const visit = visits("conformance");

/** Returns about `count` cases of a file, evenly spread. */
function sample(file, count) {
  const all = cases(file);
  const every = Number(process.env.EVERY ?? Math.ceil(all.length / count));
  return all.filter((_, index) => index % every === 0);
}

/** Returns as much of an answer as a case has keys for. */
function cutTo(expected, answer) {
  if (typeof expected !== "object" || expected === null || typeof answer !== "object" || answer === null) return answer;
  if (Array.isArray(answer)) return answer.map((item, index) => cutTo(expected[index], item));
  return Object.fromEntries(Object.keys(expected).map((key) => [key, cutTo(expected[key], answer[key])]));
}

test("the conformance cases", async (t) => {
  const { page } = await visit(t);
  async function expect(name, path, given, expected, more) {
    await write(page, path, given.source);
    const answer = await command(page, `piton.${name}`, path, more);
    assert.deepEqual(cutTo(expected, answer), expected, `${name} of ${given.name}`);
  }

  await t.test("Piton", async () => {
    for (const given of ["instructions", "word-sizes", "programs", "resumed", "edges", "mutations"].flatMap((file) => sample(file, 15))) {
      if (!given.proper) await expect("size", "case.piton", given, { proper: false });
      for (const name of ["size", "compile", "link", "run", "emulate"].filter((name) => given[name])) {
        await expect(name, "case.piton", given, given[name], { maxSteps: given.maxSteps });
      }
    }
  });

  await t.test("PreScheme", async () => {
    for (const given of sample("prescheme", 20)) {
      const { answer, output, input, errorAt, failsAt } = given;
      let expected = { answer: String(answer), output };
      if (errorAt) expected = { proper: false };
      if (failsAt) expected = { failure: { line: failsAt } };
      await expect("run", "case.prescheme", given, expected, { input });
    }
  });

  await t.test("VLISP Scheme", async () => {
    for (const given of sample("vlisp-images", 10).filter(({ answer }) => answer !== undefined)) {
      await expect("run", "case.vlisp", given, { answer: given.answer });
    }
  });

  await t.test("contracts", async () => {
    for (const given of sample("contracts", 6)) {
      await write(page, "case.piton", given.source);
      const { contracts } = await command(page, "piton.prove", "case.piton");
      assert.equal(contracts.at(-1).status, given.status, given.name);
    }
  });
});
