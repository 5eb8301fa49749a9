// The panel that runs a grammar on an input. The server evaluates, and the page steps through it.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

import { coalesced } from "./coalesced";
import type { FromRun, Run, ToRun } from "./messages";
import { editorsOf, openPanel, reveal, toRange } from "./panel";
import * as protocol from "./protocol";
import type { Server } from "./server";

export class RunView {
  /** One for each grammar, by its URI. */
  private static readonly open = new Map<string, RunView>();
  private readonly panel: vscode.WebviewPanel;
  private readonly marker = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.rangeHighlightForeground"),
  });
  /** Null until there is one, which lets the server suggest the first. */
  private input: string | null = null;

  static show(extension: vscode.Uri, server: Server, { document }: vscode.TextEditor): void {
    const uri = document.uri.toString();
    const view = RunView.open.get(uri) ?? new RunView(extension, server, uri);
    RunView.open.set(uri, view);
    view.panel.reveal();
  }

  private constructor(
    extension: vscode.Uri,
    private readonly server: Server,
    private readonly uri: string,
  ) {
    const name = vscode.Uri.parse(uri).path.split("/").pop() ?? "";
    this.panel = openPanel(extension, "run", `Run ${name}`);
    const listeners = vscode.Disposable.from(
      this.marker,
      server.onDidChange(this.refresh),
      this.panel.onDidChangeViewState(this.refresh),
      this.panel.webview.onDidReceiveMessage((message: FromRun) => this.receive(message)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      RunView.open.delete(uri);
    });
  }

  private readonly refresh = coalesced(async () => {
    if (RunView.open.get(this.uri) !== this) return;
    if (!this.panel.visible) {
      this.mark(null);
      return;
    }
    const { uri, input } = this;
    const run = await this.server.ask(protocol.run, { textDocument: { uri }, input });
    if (input !== this.input || (run === undefined && !this.server.problem)) return;
    this.input ??= run?.input ?? null;
    this.post(run ?? null);
  });

  private receive(message: FromRun): void {
    switch (message.type) {
      case "ready":
        this.refresh();
        break;
      case "input":
        this.input = message.input;
        this.refresh();
        break;
      case "mark":
        this.mark(message.location);
        break;
      case "open":
        void reveal(message.location, this.panel);
    }
  }

  /** Shows the current rule in the text, as a debugger would. */
  private mark(location: Location | null): void {
    const showing = location ? editorsOf(location.uri) : [];
    for (const editor of vscode.window.visibleTextEditors) {
      const range = location && showing.includes(editor) ? toRange(location) : undefined;
      editor.setDecorations(this.marker, range ? [range] : []);
      // The text must not move under someone who is typing in it.
      if (range && this.panel.active) {
        editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
      }
    }
  }

  private post(run: Run | null): void {
    const message: ToRun = { run, empty: this.server.problem ?? "This file is no .agr grammar." };
    if (RunView.open.get(this.uri) === this) void this.panel.webview.postMessage(message);
  }
}
