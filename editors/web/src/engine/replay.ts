// Remembers what the client has told the server, so that a new server can be told the same.
import { TextDocument, type TextDocumentContentChangeEvent } from "vscode-languageserver-textdocument";
import type { Message } from "./messages";

interface DocumentParams {
  textDocument: { uri: string; languageId: string; version: number; text: string };
  contentChanges: TextDocumentContentChangeEvent[];
}

export class Replay {
  private initialize?: Message;
  private initialized?: Message;
  private settings?: Message;
  private readonly documents = new Map<string, TextDocument>();

  note(message: Message): void {
    const params = message.params as DocumentParams;
    switch (message.method) {
      case "initialize":
        this.initialize = message;
        break;
      case "initialized":
        this.initialized = message;
        break;
      case "workspace/didChangeConfiguration":
        this.settings = message;
        break;
      case "textDocument/didOpen": {
        const { uri, languageId, version, text } = params.textDocument;
        this.documents.set(uri, TextDocument.create(uri, languageId, version, text));
        break;
      }
      case "textDocument/didChange": {
        const document = this.documents.get(params.textDocument.uri);
        if (document) TextDocument.update(document, params.contentChanges, params.textDocument.version);
        break;
      }
      case "textDocument/didClose":
        this.documents.delete(params.textDocument.uri);
    }
  }

  /** Returns the messages that bring a new server to where the last one was. */
  messages(): Message[] {
    const opened = [...this.documents.values()].map((document) => {
      const { uri, languageId, version } = document;
      return { method: "textDocument/didOpen", params: { textDocument: { uri, languageId, version, text: document.getText() } } };
    });
    return [this.initialize, this.initialized, this.settings, ...opened].filter((message) => message !== undefined);
  }
}
