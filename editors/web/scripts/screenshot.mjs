// Takes the README's picture of the playground, from the site as it was last built.
import { join } from "node:path";
import { host, launch } from "../test/harness.mjs";
import { root } from "./parts.mjs";

const site = await host();
const browser = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 } });
  await page.goto(site.url);
  await page.locator(".lenses", { hasText: "proved" }).first().waitFor();
  await page.click("#run");
  await page.click("#editor .cm-line:has-text('(CALL SUM)')");
  for (const selector of [".hint.is-result", "#listing .line-matching"]) await page.locator(selector).first().waitFor();
  await page.screenshot({ path: join(root, "docs/images/playground.png") });
} finally {
  await browser.close();
  site.close();
}
