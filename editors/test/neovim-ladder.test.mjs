// The ladder as text, in real Neovims.
import { inEachNeovim } from "./terminal.mjs";

inEachNeovim("The ladder", (session) => {
  session("steps both ways, runs to a line, and notices an edit", "signs.piton", {}, async (nvim) => {
    nvim.command("Piton ladder");
    await nvim.sees(/Step 0 of 9/);
    nvim.type("lllL");
    await nvim.sees(/Step 3 of 9, and 1 of 3 i-codes[^]*R->I in mid-step +I->M commutes/);
    nvim.type("H/(RET)\r\r");
    await nvim.sees(/Step 6 of 9/);
    await nvim.sees(/top \*\(INT -1\) +TSP> \*\(INT -1\) +TSP> \*\(INT -1\) +TSP> \*(1{8} ?){4}/);
    await nvim.sees(/~\(INT 3\)/);

    nvim.command("tabprevious | %s/INT 3/INT 7/ | tabnext");
    await nvim.sees(/The file has changed/);
    nvim.type("r");
    await nvim.sees(/top \*\(INT -5\)/);
    nvim.type("q");
    await nvim.seesNo(/Step 6/);
  });
});
