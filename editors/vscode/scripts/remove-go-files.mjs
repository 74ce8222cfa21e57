// Some npm packages carry Go source, which the Go tools would take for part of this module.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";

for (const name of readdirSync("node_modules", { recursive: true })) {
  if (name.endsWith(".go")) rmSync(join("node_modules", name), { recursive: true, force: true });
}
