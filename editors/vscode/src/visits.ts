// Visit sequences as read-only documents that follow edits.

import * as vscode from "vscode";

import * as protocol from "./protocol";
import type { Server } from "./server";

const scheme = "ag-visits";

/** A production is kept by name, which outlasts the edits that move it. */
function viewOf(source: string, production: string | null): vscode.Uri {
  const title = production ?? vscode.Uri.parse(source).path.split("/").pop() ?? "";
  const query = new URLSearchParams(production === null ? { source } : { source, production });
  const path = `${title.replaceAll("/", "∕")}.visits`;
  return vscode.Uri.from({ scheme, path, query: query.toString() });
}

function openViews(): vscode.TextDocument[] {
  return vscode.workspace.textDocuments.filter((document) => document.uri.scheme === scheme);
}

export class VisitSequences implements vscode.TextDocumentContentProvider {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {}

  register(): vscode.Disposable {
    return vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      this.server.onDidChange(() => openViews().forEach((view) => this.changed.fire(view.uri))),
    );
  }

  async show({ uri, position, symbol }: protocol.Place): Promise<void> {
    const params = {
      textDocument: { uri },
      position: position ?? undefined,
      production: symbol ?? undefined,
    };
    const found = await this.server.ask(protocol.visitSequence, params);
    if (!found) {
      const reason = position ? "Put the cursor in a production." : "This file has no productions.";
      void vscode.window.showInformationMessage(this.server.problem ?? reason);
      return;
    }
    const view = await vscode.workspace.openTextDocument(viewOf(uri, found.production));
    const viewColumn = vscode.ViewColumn.Beside;
    await vscode.window.showTextDocument(view, { viewColumn, preserveFocus: true });
  }

  async provideTextDocumentContent(view: vscode.Uri): Promise<string> {
    const query = new URLSearchParams(view.query);
    const production = query.get("production") ?? undefined;
    const textDocument = { uri: query.get("source") ?? "" };
    const found = await this.server.ask(protocol.visitSequence, { textDocument, production });
    if (found) return found.text;
    if (found === null) return `The grammar now has no production ${production ?? "at all"}.\n`;
    const shown = openViews().find(({ uri }) => uri.toString() === view.toString());
    return this.server.problem ?? shown?.getText() ?? "";
  }
}
