// The class of the grammar being edited, in the status bar.

import * as vscode from "vscode";

import { coalesced } from "./coalesced";
import * as protocol from "./protocol";
import { grammarEditor, type Server } from "./server";

export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("class", vscode.StatusBarAlignment.Left);
  item.name = "Attribute Grammar Class";

  const show = (text: string, tooltip: string, command: string, background?: string) => {
    const backgroundColor = background && new vscode.ThemeColor(background);
    Object.assign(item, { text, tooltip, command, backgroundColor });
    item.show();
  };

  const refresh = coalesced(async () => {
    const document = grammarEditor()?.document;
    if (!document) {
      item.hide();
      return;
    }
    const textDocument = { uri: document.uri.toString() };
    const summary = await server.ask(protocol.summary, { textDocument });
    if (server.problem) {
      const tooltip = `${server.problem} Click to try again.`;
      show("$(error) ag-analyzer", tooltip, "ag-analyzer.restart", "statusBarItem.errorBackground");
    } else if (summary) {
      show(`$(type-hierarchy) ${summary.class}`, summary.detail, "ag-analyzer.pictures");
    } else if (summary === null) {
      item.hide();
    }
  });

  refresh();
  return vscode.Disposable.from(
    item,
    server.onDidChange(refresh),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.window.onDidChangeVisibleTextEditors(refresh),
  );
}
