// Debugging a compiler's own source in a real VS Code, on default settings.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { callStack, gestures, notifications, suiteWith } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

describe("Source maps in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { debugButton, stopDebugging } = gestures(code);

  session("breaks in a plain-text source, and offers the setting for one in another language", "empty.piton", async (file) => {
    const write = (name, text) => writeFileSync(path.join(path.dirname(file), name), text);
    write("a b.while", "skip\r\n«größer» skip\r\n");
    write("end.ini", "end\n");
    write("a.map", JSON.stringify({ version: 3, sources: ["a%20b.while", "end.ini"], mappings: ";AAAA;AACS;ACDT" }));
    writeFileSync(file, "(MAIN () ()\n(NO-OP)\n(NO-OP)\n(RET))\n;# sourceMappingURL=a.map\n");
    await code.sees(".statusbar-item", /words, loadable/);
    await code.open("a b.while");
    await code.goTo(2);
    await code.press("F9");
    await code.page.locator(".codicon-debug-breakpoint").first().waitFor();

    await code.open(path.basename(file));
    await code.press("F5");
    await code.sees(callStack, /a b\.while\s+2:10/);
    await debugButton("Step Over").click();
    await code.sees(notifications, /no breakpoints in end\.ini until you turn on/);
    await stopDebugging();
  });
});
