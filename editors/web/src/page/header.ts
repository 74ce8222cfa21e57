// The menus of the page's header, Share, and files that are dropped on the page.
import { messageOf } from "../engine";
import { examples } from "./content";
import { allLanguages, languageOf } from "./languages";
import type { Projects } from "./projects";
import { ask } from "./ui/dialog";
import { element, onClick } from "./ui/dom";
import { type Item, showMenu } from "./ui/menu";
import { notify } from "./ui/notices";
import type { Debugger } from "./views/debugger";
import { download } from "./work/archive";
import { exampleProject, exampleSummary, skeletons, starter } from "./work/builtIn";
import { longestName } from "./work/format";
import { toFragment } from "./work/link";
import { listSaved } from "./work/store";

function exampleEntries(projects: Projects): (Item | string)[] {
  const first = { label: starter.name, detail: "The sum of 1 to 10", action: () => projects.open({ project: starter }) };
  return [first, ...allLanguages.flatMap((language) => [
    language.title,
    ...Object.keys(examples).filter((name) => languageOf(name) === language).map((name) =>
      ({ label: name, detail: exampleSummary(name), action: () => projects.open({ project: exampleProject(name) }) })),
  ])];
}

function chooseFiles(projects: Projects): void {
  const chooser = Object.assign(element("input", ""), { type: "file", multiple: true });
  chooser.addEventListener("change", () => void projects.openChosen([...chooser.files ?? []]));
  chooser.click();
}

async function rename({ keeper }: Projects): Promise<void> {
  const answer = await ask({ title: "Rename the project", value: keeper.name, choices: ["Rename"] });
  if (!answer) return;
  keeper.name = answer.value.slice(0, longestName);
  keeper.edited();
  keeper.flush();
}

async function remove(projects: Projects): Promise<void> {
  const { keeper } = projects;
  if (!(await ask({ title: `Delete “${keeper.name}”?`, help: "All of its files go, and this cannot be undone.", choices: ["Delete"] }))) return;
  keeper.discard();
  await projects.open(listSaved().readable[0] ?? { project: starter });
}

function projectEntries(projects: Projects): (Item | string)[] {
  const { keeper } = projects;
  keeper.flush();
  const saved = listSaved().readable.map((one) => ({
    label: one.project.name,
    detail: new Date(one.savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    isCurrent: one.id === keeper.id,
    action: () => projects.open(one),
  }));
  const blank = allLanguages.map(({ title, extensions: [extension = ""] }) => ({
    label: `New ${title} project`,
    action: () => projects.open({ project: { name: "Untitled", files: [{ path: `main.${extension}`, text: skeletons[extension] ?? "" }] } }),
  }));
  return [
    ...blank,
    { label: "Open files or a zip…", action: () => { chooseFiles(projects); } },
    "",
    { label: "Download", action: () => { download(keeper.project); } },
    { label: "Rename…", action: () => rename(projects) },
    ...(keeper.id === undefined ? [] : [{ label: "Delete…", action: () => remove(projects) }]),
    ...(saved.length > 0 ? ["Saved in this browser", ...saved] : []),
  ];
}

async function share({ keeper }: Projects, { moment }: Debugger): Promise<void> {
  let link: string;
  try {
    link = location.href.replace(/#.*/, "") + await toFragment({ ...keeper.project, ladder: moment });
  } catch (error) {
    notify("share", "problem", `This project does not fit in a link: ${messageOf(error)}. Download it instead.`);
    return;
  }
  const holds = moment ? `the files, the target, and step ${moment.step} of the ladder` : "the files and the target";
  const answer = await ask({ title: "Share", help: `The link itself holds ${holds}. Nothing is sent to any server.`, value: link, isReadOnly: true, choices: ["Copy link"] });
  if (!answer) return;
  try {
    await navigator.clipboard.writeText(link);
    notify("share", "remark", "The link has been copied.");
  } catch {
    notify("share", "problem", "The browser did not let the page copy the link. Choose Share again, and copy it from the box.");
  }
}

export function startHeader(projects: Projects, ladder: Debugger): void {
  onClick("examples", (opener) => { showMenu(opener.getBoundingClientRect(), "Examples", exampleEntries(projects)); });
  onClick("project", (opener) => { showMenu(opener.getBoundingClientRect(), "Projects", projectEntries(projects)); });
  onClick("share", () => share(projects, ladder));
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    const dropped = [...event.dataTransfer?.files ?? []];
    if (dropped.length > 0) event.preventDefault();
    void projects.openChosen(dropped);
  });
}
