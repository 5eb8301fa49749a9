// The panel of pictures. The server writes DOT, and the page draws it.

import * as vscode from "vscode";

import { coalesced } from "./coalesced";
import type { FromPictures, Picture, ToPictures } from "./messages";
import { isDark, openPanel, reveal, saveSvg, toRange } from "./panel";
import * as protocol from "./protocol";
import { isGrammar, type Server } from "./server";

function cursorOf({ document, selection }: vscode.TextEditor) {
  const { line, character } = selection.active;
  return { textDocument: { uri: document.uri.toString() }, position: { line, character } };
}

export class Pictures {
  private static current: Pictures | undefined;
  private readonly panel: vscode.WebviewPanel;
  private params: protocol.PictureParams;
  private shown: Picture | null = null;
  /** The selection that a click in the picture made, which the picture must not follow. */
  private revealed: vscode.Range | undefined;

  static show(extension: vscode.Uri, server: Server, editor: vscode.TextEditor): void {
    Pictures.current ??= new Pictures(extension, server, editor);
    Pictures.current.panel.reveal(undefined, true);
    Pictures.current.follow(editor);
  }

  private constructor(
    extension: vscode.Uri,
    private readonly server: Server,
    editor: vscode.TextEditor,
  ) {
    this.params = { ...cursorOf(editor), kind: "production", dark: isDark(), all: false };
    this.panel = openPanel(extension, "pictures", "Pictures");
    const listeners = vscode.Disposable.from(
      server.onDidChange(this.refresh),
      this.panel.onDidChangeViewState(this.refresh),
      this.panel.webview.onDidReceiveMessage((message: FromPictures) => this.receive(message)),
      vscode.window.onDidChangeActiveColorTheme(() => this.update({ dark: isDark() })),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.window.onDidChangeTextEditorSelection((event) => this.follow(event.textEditor)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      Pictures.current = undefined;
    });
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    if (!editor || editor !== vscode.window.activeTextEditor || !isGrammar(editor.document)) return;
    if (this.revealed && (this.panel.active || this.revealed.isEqual(editor.selection))) return;
    this.revealed = undefined;
    this.update(cursorOf(editor));
  }

  private update(change: Partial<protocol.PictureParams>): void {
    this.params = { ...this.params, ...change };
    this.refresh();
  }

  private readonly refresh = coalesced(async () => {
    if (Pictures.current !== this || !this.panel.visible) return;
    const asked = this.params;
    const picture = await this.server.ask(protocol.picture, asked);
    if (asked !== this.params || (picture === undefined && !this.server.problem)) return;
    this.shown = picture ?? null;
    // The names keep the picture in place while the cursor is between productions.
    if (picture) this.params = { ...asked, ...picture.subject };
    const empty = this.server.problem ?? "This file is part of no grammar with productions.";
    this.post({ type: "show", kind: asked.kind, all: asked.all, picture: this.shown, empty });
  });

  private receive(message: FromPictures): Promise<void> | undefined {
    switch (message.type) {
      case "ready":
        this.refresh();
        break;
      case "kind":
        this.update({ kind: message.kind });
        break;
      case "focus":
        this.update({ position: undefined, focus: message.focus, all: message.all });
        break;
      case "open":
        return this.open(message.link);
      case "export":
        return this.export();
      case "save":
        return saveSvg(message.svg, vscode.Uri.parse(this.params.textDocument.uri), message.name);
    }
  }

  private async open(id: string): Promise<void> {
    const link = this.shown?.links.find((link) => link.id === id);
    if (!link) return;
    this.revealed = toRange(link.location);
    this.update({ position: undefined, focus: link.focus ?? this.params.focus });
    await reveal(link.location, this.panel);
  }

  /** Always in the light colours, since papers and slides are mostly white. */
  private async export(): Promise<void> {
    const picture = await this.server.ask(protocol.picture, { ...this.params, dark: false });
    if (picture?.dot) this.post({ type: "render", dot: picture.dot, name: picture.title });
  }

  private post(message: ToPictures): void {
    if (Pictures.current === this) void this.panel.webview.postMessage(message);
  }
}
