// A plain file server for the site. It sets no header but the type, like the simplest of hosts.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, posix } from "node:path";
import { fileURLToPath } from "node:url";

export const siteFolder = fileURLToPath(new URL("../../../dist/playground", import.meta.url));

const types = { ".html": "text/html; charset=utf-8", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".png": "image/png" };

/**
 * Returns the handler of requests for a folder, which is served under a path that ends in a slash.
 * @param {string} folder
 * @param {string} base
 * @returns {import("node:http").RequestListener}
 */
export function fileHandler(folder, base) {
  return async (request, response) => {
    try {
      const path = posix.normalize(decodeURIComponent(request.url.split("?")[0]));
      if (!path.startsWith(base) || path.includes("\\")) throw new Error("not a part of the site");
      const file = join(folder, path.slice(base.length), path.endsWith("/") ? "index.html" : "");
      const body = await readFile(file);
      response.writeHead(200, { "Content-Type": types[extname(file)] ?? "application/octet-stream" }).end(body);
    } catch {
      response.writeHead(404).end("Not found\n");
    }
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  // A browser keeps saved work by address, so the port is the same each time unless it is taken.
  const server = createServer(fileHandler(siteFolder, "/"));
  server.once("error", () => server.listen(0, "127.0.0.1"));
  server.on("listening", () => console.log(`The playground is at http://127.0.0.1:${server.address().port}/ until you press Ctrl-C.`));
  server.listen(Number(process.env.PORT ?? 8502), "127.0.0.1");
}
