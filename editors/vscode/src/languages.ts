// The languages that the server is for, and what each offers. editors/grammar writes the list.
import * as vscode from "vscode";
import { languages } from "./languages.json";

export interface Choice {
  id: string;
  title: string;
}

export interface Language {
  id: string;
  title: string;
  extensions: string[];
  features?: string[];
  /** What it compiles to, and the machines that it is run, debugged and emulated on, the default first. */
  compile?: Choice[];
  run?: Choice[];
  debug?: Choice[];
  emulate?: Choice[];
}

const all: Language[] = languages;

export const sourceLanguages = all.map(({ id }) => id);

/** The first extension of each language. Event files are large and seldom have tests, so they are not searched. */
export const sourceGlob = `**/*.{${all.map(({ extensions }) => extensions[0]).join(",")}}`;

/** A listing or a debugger's copy may be in one of the languages too, but the server does not have it. */
export function isSource({ languageId, uri }: vscode.TextDocument): boolean {
  return sourceLanguages.includes(languageId) && ["file", "untitled"].includes(uri.scheme);
}

export function openDocument(uri: string): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri);
}

export function editorOf(uri: string): vscode.TextEditor | undefined {
  return vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri);
}

/** The language of a file: the editor's choice if it is open, and else by its extension. */
export function languageOf(uri: string): Language | undefined {
  const chosen = openDocument(uri)?.languageId;
  return all.find(({ id }) => id === chosen) ?? all.find(({ extensions }) => extensions.some((extension) => uri.endsWith(`.${extension}`)));
}

export function hasFeature(uri: string, feature: string): boolean {
  return languageOf(uri)?.features?.includes(feature) ?? false;
}

/** A language's features, and its choices, as in "compile.piton". A plain "compile" says that there are several. */
function offers(language: Language): string[] {
  const choices = (["compile", "run", "debug", "emulate"] as const).flatMap((command) => {
    const each = language[command]?.map(({ id }) => `${command}.${id}`) ?? [];
    return each.length > 1 ? [command, ...each] : each;
  });
  return [...(language.features ?? []), ...choices];
}

/** Sets the lists of languages that the menus of package.json consult. */
export function publishOffers(): void {
  void vscode.commands.executeCommand("setContext", "piton.languages", sourceLanguages);
  for (const offer of new Set(all.flatMap(offers))) {
    const ids = all.filter((language) => offers(language).includes(offer)).map(({ id }) => id);
    void vscode.commands.executeCommand("setContext", `piton.offering.${offer}`, ids);
  }
}
