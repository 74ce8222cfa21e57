// The Schemes' test clauses, watches and prompt in a real VS Code.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { gestures, lines, suiteWith, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

const outcome = '.statusbar-item[id$="piton.outcome"]';
const watches = ".debug-watch .monaco-list-row";
const terminal = ".xterm-rows > div";

const greeter = `(define (greet)
  (let ((name (read-line)))
    (if (eof-object? name) (error "nobody is there"))
    (for-each display (list "Hello, " name "\\n"))
    (string-length name)))
(define (spin) (spin))
(define (depth tree)
  (if (pair? tree) (+ 1 (max (depth (car tree)) (depth (cdr tree)))) 0))
(define (show tree)
  (display tree)
  (depth tree))
(:test counts (greet) 3 (:input "Ada\\n"))
(:test greets (greet) (:input "Ada\\n") (:output "Hello, Ada!\\n"))
(:test needs-a-name (greet) (:fails "nobody"))
(:test spins (spin) 1 (:max-steps 1000))
(show '((1 2) 3))
`;

describe("The Schemes' tools in VS Code", () => {
  const code = new Workbench();
  // The terminal then draws text, which a test can read.
  const session = suiteWith(code, { settings: { "terminal.integrated.gpuAcceleration": "off" } });
  const { stopDebugging } = gestures(code);
  writeFileSync(path.join(code.place.workspace, "greeter.vlisp"), greeter);

  session("runs tests that give input, and expect output or a failure", "greeter.vlisp", async () => {
    await code.clickLens(/^Run tests$/, outcome, /4 tests: 2 passed, 2 failed/);
    await code.sees(lines, /needs-a-name.*passed/);
  });

  session("calls the program's procedures in a watch", "greeter.vlisp", async () => {
    await code.sees(".codelens-decoration", /Debug/);
    await code.goTo(10);
    await code.press("F9");
    await code.page.locator(".glyph-margin-widgets .codicon-debug-breakpoint").waitFor();
    await code.press("F5");
    await code.page.locator(".debug-toolbar").waitFor();
    await code.command("View: Show Run and Debug");
    await code.sees(variables, /tree/);
    for (const [watch, shown] of [["(depth tree)", /=\s*3$/m], ["(spin)", /no value after/], ["(greet)", /=\s*nobody is there/]]) {
      await code.page.locator(".pane-header", { hasText: "Watch" }).hover();
      await code.page.locator('a[aria-label="Add Expression"]').click();
      await code.page.locator(".debug-watch input").fill(watch);
      await code.press("Enter");
      await code.sees(watches, shown);
    }
    await stopDebugging();
  });

  session("explains the program's procedure at the prompt", "greeter.vlisp", async () => {
    await code.command("Piton: Open Scheme REPL");
    await code.sees(terminal, /Tab completes[^]*^>/m);
    await code.page.keyboard.type("(help depth)\n");
    await code.sees(terminal, /^\(depth tree\)/m);
    await code.press("Control+d");
  });
});
