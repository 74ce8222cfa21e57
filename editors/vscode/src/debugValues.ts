// Values in the source while debugging. VS Code's own rules would split a name at its hyphens.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Server } from "./server";

/** The types of semantic token that name a formal, a temporary and a data area. */
const valueTypes = ["parameter", "variable", "property"];

async function valueNames(server: Server, document: vscode.TextDocument, within: vscode.Range, cancellation: vscode.CancellationToken): Promise<vscode.Range[]> {
  const client = await server.client();
  const types = client.initializeResult?.capabilities.semanticTokensProvider?.legend.tokenTypes ?? [];
  const params = { textDocument: { uri: document.uri.toString() }, range: client.code2ProtocolConverter.asRange(within) };
  const data = (await client.sendRequest(lsp.SemanticTokensRangeRequest.type, params, cancellation))?.data ?? [];
  const names: vscode.Range[] = [];
  for (let i = 0, line = 0, column = 0; i < data.length; i += 5) {
    const [lines = 0, columns = 0, length = 0, type = 0] = data.slice(i, i + 4);
    line += lines;
    column = lines === 0 ? column + columns : columns;
    if (valueTypes.includes(types[type] ?? "")) names.push(new vscode.Range(line, column, line, column + length));
  }
  return names.filter((name) => within.intersection(name));
}

/** Where the program around a position starts. Another program's locals may have the same names. */
function programStart(symbols: vscode.DocumentSymbol[], position: vscode.Position): vscode.Position | undefined {
  const around = symbols.find((symbol) => symbol.range.contains(position));
  if (!around) return undefined;
  return programStart(around.children, position) ?? (around.kind === vscode.SymbolKind.Function ? around.range.start : undefined);
}

export function registerDebugValues(server: Server): vscode.Disposable[] {
  return [
    vscode.languages.registerEvaluatableExpressionProvider("piton", {
      async provideEvaluatableExpression(document, position, cancellation) {
        const names = await valueNames(server, document, document.lineAt(position).range, cancellation);
        const name = names.find((range) => range.contains(position));
        return name && new vscode.EvaluatableExpression(name);
      },
    }),
    vscode.languages.registerInlineValuesProvider("piton", {
      async provideInlineValues(document, _viewport, { stoppedLocation }, cancellation) {
        const line = document.lineAt(stoppedLocation.start).range;
        const symbols = await vscode.commands.executeCommand<vscode.DocumentSymbol[] | undefined>("vscode.executeDocumentSymbolProvider", document.uri);
        const start = programStart(symbols ?? [], stoppedLocation.start) ?? line.start;
        const names = await valueNames(server, document, new vscode.Range(start, line.end), cancellation);
        // Each value shows once, at its nearest mention, where it is least likely to be mistaken for an earlier one.
        const nearest = new Map(names.map((range) => [document.getText(range).toUpperCase(), range]));
        return [...nearest].map(([name, range]) => new vscode.InlineValueEvaluatableExpression(range, name));
      },
    }),
  ];
}
