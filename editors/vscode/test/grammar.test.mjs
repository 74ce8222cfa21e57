// The grammars, through the tokenizer that VS Code uses, and the other declarative parts of the package.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { binary, root } from "../../test/support.mjs";
import { extension, manifest } from "../scripts/paths.mjs";

const readJSON = (file) => JSON.parse(readFileSync(path.join(extension, file), "utf8"));

await oniguruma.loadWASM(readFileSync(path.join(extension, "node_modules/vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => readJSON(manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope).path),
});

/** Writes each scoped token of a line as text:scope, with the last word of the scope before the language's id. */
async function scopes(line, scopeName = "source.piton") {
  const { tokens } = (await registry.loadGrammar(scopeName)).tokenizeLine(line, textmate.INITIAL);
  return tokens.filter((token) => token.scopes.length > 1)
    .map((token) => `${line.slice(token.startIndex, token.endIndex).trim()}:${token.scopes.at(-1).split(".").at(-2)}`).join(" ");
}

for (const [line, want] of [
  ["(ADD-NAT) (add-nat-with-carry) (POP* 2)", "ADD-NAT:opcode add-nat-with-carry:opcode POP*:opcode 2:numeric"],
  ["(ADD-NATS) (MY-RET) X-1 NOT-T", ""],
  ["(PUSH-LOCAL RET) (CALL A-B) (POP-GLOBAL G)", "PUSH-LOCAL:opcode RET:local CALL:opcode A-B:function POP-GLOBAL:opcode G:property"],
  ["(DL L () (TEST-NAT-AND-JUMP NOT-ZERO L))", "DL:form L:label TEST-NAT-AND-JUMP:opcode NOT-ZERO:condition L:label"],
  ["(JUMP-CASE A B) ; (RET)", "JUMP-CASE:opcode A B:label ; (RET):semicolon"],
  ["(F-1 (A) ((I (INT -1)))", "F-1:function INT:tag -1:numeric"],
  ["(:data (X (NAT #xFF) (BOOL T)))", ":data:form NAT:tag #xFF:numeric BOOL:tag T:language"],
  ["(:define (P A) (SUM (I A A) (CELL A I)))", ":define:form P:function SUM:word CELL:word"],
  ["(:invariant L (STACK 0)) (SUM (NAT 0))", ":invariant:form L:label STACK:word 0:numeric NAT:tag 0:numeric"],
  ['(:include "a;b")', ':include:form ":double a;b:double ":double'],
  ["#| #| |# (RET) |# (RET)", "#|:block :block #|:block :block |#:block (RET):block |#:block RET:opcode"],
  ["(defn p () '(main nil nil (ret)))", "defn:form p:function ':quote main:function nil:language nil:language ret:opcode"],
]) {
  test(`highlights ${line}`, async () => assert.equal(await scopes(line), want));
}

for (const [line, want] of [
  ["(define (if-so n) (IF (zero? n) #t x-1))", "define:form if-so:function IF:form zero?:function #t:language"],
  ["(let loop ([i #xF]) (%+ i -1 1+ bytes-per-word))", "let:form loop:function #xF:numeric %+:function -1:numeric bytes-per-word:language"],
  ["(f #\\; #\\( #\\space) ; x", "#\\;:character #\\(:character #\\space:character ; x:semicolon"],
]) {
  test(`highlights the PreScheme ${line}`, async () => assert.equal(await scopes(line, "source.prescheme"), want));
}

test("highlights VLISP Scheme's own forms and procedures", async () => {
  const line = "(define (f . xs) (call/cc (delay `(,car set-car! define-integrable word-ref))))";
  assert.equal(await scopes(line, "source.vlisp"), "define:form f:function call/cc:function delay:form `:quote ,:quote car:function set-car!:function");
});

test("a datum comment ends with its datum", async () => {
  for (const datum of ["x", "'(1 (2) #\\) \")\")", "#(1 2)", '"a b"', " [1]", "#\\("]) {
    const code = (await scopes(`#;${datum} 7`, "source.prescheme")).match(/\S*:(?!datum)[a-z]+/g);
    assert.deepEqual(code, ["7:numeric"], datum);
  }
});

test("the package declares each language of the list", () => {
  const { languages, grammars, snippets, breakpoints, debuggers: [adapter], configurationDefaults } = manifest.contributes;
  const { language, machine } = adapter.configurationAttributes.launch.properties;
  for (const { id, extensions, debug } of readJSON("src/languages.json").languages) {
    assert.deepEqual(languages.find((declared) => declared.id === id).extensions, extensions.map((ending) => `.${ending}`));
    for (const list of [grammars, snippets, breakpoints]) assert.ok(list.some((entry) => entry.language === id), id);
    for (const list of [adapter.languages, language.enum]) assert.ok(list.includes(id), id);
    for (const event of [`onLanguage:${id}`, `workspaceContains:**/*.${extensions[0]}`]) assert.ok(manifest.activationEvents.includes(event), event);
    for (const level of debug) assert.ok(machine.enum.includes(level.id), level.id);
    assert.ok(configurationDefaults[`[${id}]`]["editor.formatOnType"], id);
  }
});

test("highlights every part of a real core image", async () => {
  const lines = execFileSync(binary, ["link", path.join(root, "editors/test/workspace/double.piton")], { encoding: "utf8" }).split("\n");
  const listed = (part) => scopes(lines.find((line) => line.includes(part)), "source.piton-listing");
  assert.match(await listed("MAIN:"), /^MAIN:function ; .*:semicolon$/);
  assert.match(await listed("(TPUSH_*)"), /^\d+:address #x000F8278:word TPUSH_\*:opcode .*; line 4 .*:semicolon$/);
  assert.match(await listed("#x00000015"), /^\d+:address #x00000015:word NAT:tag 21:numeric$/);
});

test("highlights byte code", async () => {
  assert.equal(await scopes("top level:  ; template 0", "source.piton-listing"), "top level:function ; template 0:semicolon");
  assert.equal(await scopes("   2  set-global! 2  ; f", "source.piton-listing"), "2:address set-global!:opcode 2:numeric ; f:semicolon");
});

test("Enter indents as the formatter does", () => {
  const { onEnterRules } = readJSON("language-configuration.json");
  const indentAfter = (line) => {
    const action = onEnterRules.find(({ beforeText }) => new RegExp(beforeText.pattern, beforeText.flags).test(line))?.action ?? {};
    return Math.max(0, line.search(/\S/) + (action.appendText?.length ?? -(action.removeText ?? 0)));
  };
  for (const name of ["factorial.piton", "multiword-add.piton", "overflow.piton"]) {
    // The formatter lines up the arguments of a long term, which a rule of fixed width cannot do.
    const [beforeLongTerms] = readFileSync(path.join(root, "examples", name), "utf8").split(/(?<=^ +)(?=\(:ensures \(= \(\+)/m);
    const lines = beforeLongTerms.split("\n");
    lines.slice(0, -1).forEach((line, i) => {
      const next = lines[i + 1];
      // What is yet to be typed cannot be known to be a label.
      if (line && !next.includes("(DL ")) assert.equal(indentAfter(line), next.length - next.trimStart().length, `${name}:${i + 1}`);
    });
  }
});

test("each snippet is proper and formatted", () => {
  // Placeholders nest, and the snippets have no other braces.
  const expanded = (file) => Object.fromEntries(Object.values(readJSON(file))
    .map(({ prefix, body }) => [prefix, `${body.join("\n").replace(/\$\{\d:|\}|\$\d/g, "")}\n`]));
  const { state, ...forms } = expanded("snippets.json");
  const scheme = [...Object.values(expanded("scheme-snippets.json")), "0\n"];
  for (const [language, input] of [["piton", state], ["piton", Object.values(forms).join("\n")], ...["prescheme", "vlisp"].map((id) => [id, scheme.join("\n")])]) {
    const checked = spawnSync(binary, ["check", "--language", language, "-"], { input, encoding: "utf8" });
    assert.equal(checked.status, 0, checked.stdout + checked.stderr);
    assert.equal(execFileSync(binary, ["fmt", "--language", language, "-"], { input, encoding: "utf8" }), input);
  }
});

test("the package has the server's version", () => {
  assert.ok(execFileSync(binary, ["version"], { encoding: "utf8" }).split(/\s+/).includes(manifest.version));
});

test("every command is declared, and every walkthrough page is used", () => {
  const { commands, menus, walkthroughs } = manifest.contributes;
  const mentioned = JSON.stringify([menus, walkthroughs]).match(/piton\.(?!hasSource|language|offering)\w+/g);
  assert.deepEqual(mentioned.filter((name) => !commands.some(({ command }) => command === name)), []);
  const pages = walkthroughs[0].steps.map(({ media }) => path.basename(media.markdown));
  assert.deepEqual(pages.toSorted(), readdirSync(path.join(extension, "media/walkthrough")));
});
