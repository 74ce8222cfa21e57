// The tabs of the project's files, and the menu for the one in front.
import type { Actions } from "./editor/actions";
import type { Files, OpenFile } from "./editor/files";
import { isPiton } from "./languages";
import { ask } from "./ui/dialog";
import { addTabKeys, button, markTab, onClick, part } from "./ui/dom";
import { type Item, showMenu } from "./ui/menu";
import { notify } from "./ui/notices";
import type { Debugger } from "./views/debugger";
import { clash, mostFiles, pathProblem } from "./work/format";

const nameHelp = "The ending chooses the language: .piton, .prescheme or .vlisp. Any other file is data for a program to read.";

export function startFileBar(files: Files, actions: Actions, ladder: Debugger): void {
  const list = part("file-tabs");

  function draw(): void {
    const paths = JSON.stringify(files.all.map(({ path }) => path));
    if (list.dataset.paths !== paths) {
      list.dataset.paths = paths;
      list.replaceChildren(...files.all.map(({ path }) => button("", "", () => { files.show(files.withPath(path)); }, path)));
    }
    for (const [i, tab] of list.querySelectorAll("button").entries()) markTab(tab, files.all[i] === files.active);
  }

  async function askName(title: string, choice: string, old?: OpenFile): Promise<string | undefined> {
    const isTaken = (path: string): boolean => files.all.some((file) => file !== old && clash(file.path, path));
    const check = (path: string): string | undefined => pathProblem(path) ?? (isTaken(path) ? "The project already has that name." : undefined);
    return (await ask({ title, help: nameHelp, value: old?.path ?? "", check, choices: [choice] }))?.value;
  }

  async function add(): Promise<void> {
    if (files.all.length >= mostFiles) {
      notify("files", "problem", `A project has at most ${mostFiles} files.`);
      return;
    }
    const path = await askName("New file", "Create");
    if (path === undefined) return;
    const file = files.put({ path, text: "" });
    files.show(file);
    file.view.focus();
  }

  async function rename(file: OpenFile): Promise<void> {
    const path = await askName(`Rename ${file.path}`, "Rename", file);
    if (path !== undefined) files.rename(file, path);
  }

  async function remove(file: OpenFile): Promise<void> {
    if (await ask({ title: `Delete ${file.path}?`, help: "This cannot be undone.", choices: ["Delete"] })) files.remove(file);
  }

  files.switched.on(draw);
  files.edited.on(draw);
  addTabKeys(list);
  onClick("new-file", add);
  onClick("edit", (opener) => {
    const file = files.active;
    if (!file) return;
    const entries: (Item | string)[] = actions.menuItems(file);
    if (isPiton(file.path)) entries.push({ label: "Debug to this line", action: () => { ladder.runToCursor(); } });
    if (entries.length > 0) entries.push("");
    entries.push({ label: "Rename file…", action: () => rename(file) });
    if (files.all.length > 1) entries.push({ label: "Delete file…", action: () => remove(file) });
    showMenu(opener.getBoundingClientRect(), "Edit", entries);
  });
}
