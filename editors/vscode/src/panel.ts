// What the two webview panels share: the page, its security policy, and the way to the source.

import { randomBytes } from "node:crypto";

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

export function isDark(): boolean {
  const { Dark, HighContrast } = vscode.ColorThemeKind;
  return [Dark, HighContrast].includes(vscode.window.activeColorTheme.kind);
}

/**
 * Opens a panel that runs `out/NAME.js`. The page is constant: grammar text reaches it only in
 * messages. It may load nothing but that script, its WebAssembly and its style sheet.
 */
export function openPanel(extension: vscode.Uri, name: string, title: string): vscode.WebviewPanel {
  const out = vscode.Uri.joinPath(extension, "out");
  const panel = vscode.window.createWebviewPanel(
    `ag-analyzer.${name}`,
    title,
    { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [out] },
  );
  const { webview } = panel;
  const url = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(out, file)).toString();
  const nonce = randomBytes(16).toString("hex");
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}' 'wasm-unsafe-eval'`,
    `style-src ${webview.cspSource}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<link rel="stylesheet" href="${url(`${name}.css`)}">
</head>
<body><script nonce="${nonce}" src="${url(`${name}.js`)}"></script></body>
</html>`;
  return panel;
}

export function toRange({ range: { start, end } }: Location): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function editorsOf(uri: string): vscode.TextEditor[] {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.window.visibleTextEditors.filter((it) => it.document.uri.toString() === wanted);
}

/** Selects the text in an editor that does not cover the panel. The panel keeps the keyboard. */
export async function reveal(location: Location, panel: vscode.WebviewPanel): Promise<void> {
  const groups = vscode.window.tabGroups.all.map((group) => group.viewColumn);
  const viewColumn =
    editorsOf(location.uri)[0]?.viewColumn ??
    groups.find((column) => column !== panel.viewColumn) ??
    vscode.ViewColumn.Beside;
  const options = { viewColumn, selection: toRange(location), preserveFocus: true };
  await vscode.window.showTextDocument(vscode.Uri.parse(location.uri), options);
}

export async function saveSvg(svg: string, beside: vscode.Uri, name: string): Promise<void> {
  const file = `${name.replace(/[^\p{L}\p{N}._-]+/gu, "-")}.svg`;
  const defaultUri = beside.scheme === "file" ? vscode.Uri.joinPath(beside, "..", file) : undefined;
  const target = await vscode.window.showSaveDialog({ defaultUri, filters: { SVG: ["svg"] } });
  if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
}
