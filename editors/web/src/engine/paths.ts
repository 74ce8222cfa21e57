// The project is one folder in the server's memory. The page names its files by relative paths.

export const rootFolder = "/project/";
export const rootUri = "file:///project";

/** Returns the URI by which the server knows one of the project's files. */
export function uriOf(path: string): string {
  return `${rootUri}/${path.split("/").map(encodeURIComponent).join("/")}`;
}

/** Returns the path that a URI has in the project, or undefined if it is outside. */
export function pathOf(uri: string): string | undefined {
  return uri.startsWith(`${rootUri}/`) ? decodeURIComponent(uri.slice(rootUri.length + 1)) : undefined;
}
