// The playground's entry. It makes the parts of the page, and joins them.
import "../ladder/ladder.css";
import "./styles/page.css";
import "./styles/editor.css";
import "./styles/manual.css";
import { prepareSite, startEngine } from "../engine";
import { Commands } from "./commands";
import { Actions } from "./editor/actions";
import { Files } from "./editor/files";
import { startFileBar } from "./fileBar";
import { startHeader } from "./header";
import { Projects } from "./projects";
import { Server } from "./server";
import { startStatus, startToolbar } from "./toolbar";
import { button, onClick } from "./ui/dom";
import { notify } from "./ui/notices";
import { Side } from "./ui/side";
import { startTheme } from "./ui/theme";
import { Debugger } from "./views/debugger";
import { Listings } from "./views/listing";
import { Manual } from "./views/manual";
import { Memory } from "./views/memory";
import { Result } from "./views/result";
import { exampleProject } from "./work/builtIn";

startTheme();
await prepareSite(() => {
  notify("update", "news", "A new version of the playground is ready.", button("", "", () => { location.reload(); }, "Reload"));
});

const server = new Server(startEngine());
const side = new Side();
const files = new Files(server);
const actions = new Actions(server, files);
const views = {
  result: new Result(server, files),
  listings: new Listings(server, files, side),
  memory: new Memory(server, files, side),
  debugger: new Debugger(server, files, side),
  manual: new Manual(side),
};
const commands = new Commands(server, files, views);
const projects = new Projects(server, files);

startToolbar(files, commands, views.debugger);
startStatus(server, files, side);
startFileBar(files, actions, views.debugger);
startHeader(projects, views.debugger);
onClick("tutorial", () => views.manual.open("tutorial.md"));
onClick("help", () => views.manual.open("playground.md"));
views.manual.sampleChosen.on((project) => void projects.open({ project }));
views.manual.exampleChosen.on((name) => void projects.open({ project: exampleProject(name) }));
projects.opened.on(({ ladder }) => {
  commands.abandon();
  views.result.clear();
  if (side.current === "ladder") side.show("listing");
  views.debugger.reset(ladder);
  // On a phone the source may be far above the sample that was chosen.
  scrollTo(0, 0);
});

await projects.start();
document.body.classList.remove("is-starting");
