// The projects that come with the page.
import { examples } from "../content";
import type { Project } from "./format";

/** It is small, and yet each button of the toolbar has something to do. Its proof needs no Z3. */
const firstProgram = `; Adds the numbers from 1 to 10. Press Run, then change the 10.

(:data (RESULT (NAT 0)))

(MAIN () ()
      (PUSH-CONSTANT (NAT 10))
      (CALL SUM)
      (POP-GLOBAL RESULT)
      (RET))

(SUM (N) ()
      (PUSH-CONSTANT (NAT 0))
  (DL LOOP () (PUSH-LOCAL N))
      (TEST-NAT-AND-JUMP ZERO DONE)
      (PUSH-LOCAL N)
      (ADD-NAT)
      (PUSH-LOCAL N)
      (SUB1-NAT)
      (POP-LOCAL N)
      (JUMP LOOP)
  (DL DONE () (RET)))

; The prover checks this as you type.
(:contract SUM
  (:takes (N (NAT 0 1000)))
  (:returns (TOTAL NAT)))

(:test UP-TO-FOUR
  (:call SUM (NAT 4))
  (:expect (:temp-stk (NAT 10))))
`;

export const starter: Project = { name: "First program", files: [{ path: "main.piton", text: firstProgram }] };

/** The text of a new project in each language, by the extension of its file. */
export const skeletons: Record<string, string> = {
  piton: "(MAIN () ()\n      (RET))\n",
  prescheme: "(define (square x) (* x x))\n\n(square 7)\n",
  vlisp: '(display "Hello")\n(newline)\n',
};

/** An example, with the others that it names in quotation marks, which are those that it includes or loads. */
export function exampleProject(name: string): Project {
  const paths = new Set([name]);
  for (const path of paths) {
    for (const other of Object.keys(examples)) {
      if (examples[path]?.includes(`"${other}"`)) paths.add(other);
    }
  }
  return { name: name.replace(/\.\w+$/, ""), files: [...paths].map((path) => ({ path, text: examples[path] ?? "" })) };
}

/** The first sentence of an example's opening comment, up to any colon. */
export function exampleSummary(name: string): string {
  return /^;+ *(.*?)(?:[.:]?$|[.:] )/m.exec(examples[name] ?? "")?.[1] ?? "";
}
