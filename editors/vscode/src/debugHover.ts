// Says which name the debugger evaluates on hover. VS Code's own rule would split it at its hyphens.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { sourceLanguages } from "./languages";
import type { Server } from "./server";

/** The types of semantic token that name a formal, a temporary and a data area. */
const valueTypes = ["parameter", "variable", "property"];

export function registerDebugHover(server: Server): vscode.Disposable {
  return vscode.languages.registerEvaluatableExpressionProvider(sourceLanguages, {
    async provideEvaluatableExpression(document, position, cancellation) {
      const client = await server.client();
      const types = client.initializeResult?.capabilities.semanticTokensProvider?.legend.tokenTypes ?? [];
      const params = { textDocument: { uri: document.uri.toString() }, range: client.code2ProtocolConverter.asRange(document.lineAt(position).range) };
      const data = (await client.sendRequest(lsp.SemanticTokensRangeRequest.type, params, cancellation))?.data ?? [];
      for (let i = 0, line = 0, column = 0; i < data.length; i += 5) {
        const [lines = 0, columns = 0, length = 0, type = 0] = data.slice(i, i + 4);
        line += lines;
        column = lines === 0 ? column + columns : columns;
        const name = new vscode.Range(line, column, line, column + length);
        if (name.contains(position) && valueTypes.includes(types[type] ?? "")) return new vscode.EvaluatableExpression(name);
      }
      return undefined;
    },
  });
}
