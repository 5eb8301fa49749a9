// Starts VS Code with the packaged extension, and a browser that shows it. Both stay on loopback.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

import { chromium, type Browser } from "playwright-core";

import { eventually, patience, Workbench } from "./workbench";

const host = "127.0.0.1";

/** A quiet window, in which typing inserts exactly what is typed. */
const settings = {
  "breadcrumbs.enabled": false,
  "chat.commandCenter.enabled": false,
  "editor.acceptSuggestionOnCommitCharacter": false,
  "editor.autoClosingBrackets": "never",
  "editor.autoClosingQuotes": "never",
  "editor.cursorBlinking": "solid",
  "editor.hover.above": false,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.stickyScroll.enabled": false,
  "editor.suggestOnTriggerCharacters": false,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "telemetry.telemetryLevel": "off",
  "window.autoDetectColorScheme": true,
  "workbench.enableExperiments": false,
  "workbench.reduceMotion": "on",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
};

function given(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run \`cargo xtask e2e\``);
  return value;
}

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
  if (!found) throw new Error("Chromium is not on the PATH: install it, or set CHROMIUM");
  return found;
}

export class Session {
  private readonly home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "ag-e2e-")));
  /** The workspace. Fill it before `start`. */
  readonly folder = path.join(this.home, "grammars");
  readonly output = given("E2E_OUTPUT");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  async start(): Promise<Workbench> {
    const user = path.join(this.home, "data", "User");
    fs.mkdirSync(user, { recursive: true });
    fs.writeFileSync(path.join(user, "settings.json"), JSON.stringify(settings));
    const address = await this.startCodeServer();
    this.browser = await chromium.launch({
      executablePath: findChromium(),
      timeout: patience,
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${host}`,
      ],
    });
    const viewport = { width: 1280, height: 720 };
    const page = await this.browser.newPage({ viewport, colorScheme: "dark", locale: "en-US" });
    page.setDefaultTimeout(patience);
    await page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    const workbench = new Workbench(page, this.folder, this.output);
    await workbench.settle();
    return workbench;
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid && this.server.exitCode === null) {
      // The whole group: extension hosts outlive the server, to let a browser come back.
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    const logs = path.join(this.home, "data", "logs");
    if (fs.existsSync(logs)) fs.cpSync(logs, path.join(this.output, "logs"), { recursive: true });
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }

  /** Returns its address. */
  private async startCodeServer(): Promise<string> {
    const own = (name: string) => path.join(this.home, name);
    // Nothing of the user's own VS Code, whose terminal this may be, is passed on.
    const env = { PATH: process.env.PATH, HOME: this.home, EXTENSIONS_GALLERY: "{}" };
    const command = [
      given("E2E_CODE_SERVER"),
      ...["--user-data-dir", own("data"), "--extensions-dir", own("extensions")],
    ];
    execFileSync(process.execPath, [...command, "--install-extension", given("E2E_VSIX")], { env });

    const off = ["telemetry", "update-check", "workspace-trust", "proxy"];
    const serve = ["--auth=none", `--bind-addr=${host}:0`, ...off.map((it) => `--disable-${it}`)];
    const logFile = path.join(this.output, "code-server.log");
    const log = fs.openSync(logFile, "w");
    this.server = spawn(process.execPath, [...command, ...serve], {
      env,
      detached: true,
      stdio: ["ignore", log, log],
    });
    process.once("SIGINT", () => void this.stop().finally(() => process.exit(130)));
    return eventually(() => {
      const text = fs.readFileSync(logFile, "utf8");
      const address = /listening on (http:\S+)/.exec(text)?.[1];
      if (!address) throw new Error(`code-server did not start:\n${text}`);
      return address;
    });
  }
}
