// What the panels of the memory map and the heap share. Neither runs scripts.
import * as vscode from "vscode";
import type { Page } from "./memoryPage";

export function newPanel(id: string, title: string, viewColumn: vscode.ViewColumn, media: vscode.Uri): vscode.WebviewPanel {
  const panel = vscode.window.createWebviewPanel(id, title, { viewColumn, preserveFocus: true }, { enableScripts: false, localResourceRoots: [media] });
  panel.iconPath = vscode.Uri.joinPath(media, "file.svg");
  return panel;
}

export function pageIn(webview: vscode.Webview, title: string, media: vscode.Uri): Page {
  const stylesheet = webview.asWebviewUri(vscode.Uri.joinPath(media, "memory-map.css")).toString();
  return { title, stylesheet, styleSource: webview.cspSource };
}
