// The packaged extension in a real VS Code. Each step starts with no editor open.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";

import type { Locator } from "playwright-core";

import { Session } from "./launch";
import { eventually, shows, type Workbench } from "./workbench";

const session = new Session();
let code: Workbench;

before(async () => {
  for (const folder of ["../../grammars", "e2e/grammars"]) {
    fs.cpSync(folder, session.folder, { recursive: true });
  }
  code = await session.start();
});
after(() => session.stop());

function step(name: string, run: () => Promise<void>): void {
  test(name, async () => {
    try {
      await code.reset();
      await run();
    } catch (error) {
      await code.screenshot(`failed-${name.replace(/\W+/g, "-")}`);
      throw error;
    }
  });
}

const squiggles = (level: string) => code.group(0).locator(`.squiggly-${level}`);
const lines = (column: number) => code.group(column).locator(".view-line");
const title = () => code.panel.locator("h1");
const link = (name: string) => code.panel.getByRole("link", { name, exact: true });

function count(locator: Locator, expected: number): Promise<void> {
  return eventually(async () => assert.equal(await locator.count(), expected));
}

async function showPictures(heading: RegExp): Promise<void> {
  await code.command("ag-analyzer: Show Pictures");
  await shows(title(), heading);
}

/** Waits for the ink of each theme, so that no screenshot shows the other's drawing. */
async function photographPicture(name: string): Promise<void> {
  for (const [theme, ink] of [
    ["light", "#24292f"],
    ["dark", "#e0e0e0"],
  ] as const) {
    await code.theme(theme);
    await code.panel.locator(`text[fill="${ink}"]`).first().waitFor();
    await code.screenshot(`${name}-${theme}`);
  }
}

step("a typed cycle gets a squiggle, which goes with it", async () => {
  await code.open("kastens-stack.agr");
  await shows(code.statusBar, /ordered/);
  await count(squiggles("error"), 0);

  await code.goTo("Y.a = 1|");
  await code.type(" + Y.b");
  await code.goTo("Y.|a = 1");
  await code.hover(/depends on itself.*circular/s);
  await squiggles("error").first().waitFor();
  await shows(code.statusBar, /circular/);
  await code.screenshot("cycle");

  await code.goTo("Y.a = 1|");
  await code.press("Delete", " + Y.b".length);
  await count(squiggles("error"), 0);
  await shows(code.statusBar, /ordered/);
});

step("a grammar that is not ordered says so", async () => {
  await code.open("type3.agr");
  await squiggles("warning").first().waitFor();
  await code.command("Problems: Focus on Problems View");
  await shows(code.page.locator(".markers-panel"), /not-ordered/);
  await code.screenshot("not-ordered");
  await code.command("View: Toggle Panel Visibility");
});

step("hovers name the storage", async () => {
  await code.open("kastens-stack.agr");
  await code.goTo("Y2.|a =");
  await code.hover(/Y\.a.*global variable/s);
  await code.screenshot("hover-variable");
  await code.goTo("Y2.|c =");
  await code.hover(/Y\.c.*stack/s);
  await code.screenshot("hover-stack");
  await code.goTo("p|2:");
  await code.hover(/VISIT/);
  await code.screenshot("hover-production");
  await code.open("Repmin.ag");
  await code.goTo("tree.|least");
  await code.hover(/Tree\.least.*inherited/s);
  await code.screenshot("hover-uuag");
});

step("the visit sequence opens beside the source and follows edits", async () => {
  await code.open("kastens-stack.agr");
  await code.goTo("Y2.c = f4|");
  await code.codeAction(/^Show visit sequence$/);
  await shows(lines(1), /p2.*VISIT/s);
  await code.screenshot("visit-sequence");

  await code.goTo("f2(Y1.a)|");
  await code.type("; let extra = Y1.a");
  await shows(lines(1), /extra/);
  await code.codeAction(/whole grammar/);
  await shows(lines(1), /p1/);
});

step("pictures follow the cursor and edits, and lead to the source", async () => {
  await code.open("kastens-stack.agr");
  await code.goTo("p|2:");
  await showPictures(/^p2/);
  await photographPicture("production");

  await link("Y2.c").click();
  await shows(code.statusBar, /Ln 9, Col 7 \(4 selected\)/);
  await link("Y1.d").press("Enter");
  await shows(code.statusBar, /Ln 10, Col 7 \(4 selected\)/);

  await link("Y1.d").press("2");
  await shows(title(), /DS\(Y\)/);
  await photographPicture("symbol");
  await code.panel.getByRole("tab", { name: "Lifetimes" }).click();
  await shows(code.panel.locator("svg"), /VISIT.*stack/s);
  await photographPicture("lifetimes");

  await code.panel.getByRole("tab", { name: "Production" }).click();
  await code.goTo("Y.a = 1|");
  await shows(title(), /^p1/);
  await count(code.panel.locator(".cycle"), 0);
  await code.type(" + Y.b");
  await count(code.panel.locator(".cycle"), 2);
  await photographPicture("production-cycle");
});

step("the witness tree can be exported", async () => {
  await code.open("circular-deep.agr");
  await showPictures(/^top/);
  await code.panel.getByRole("tab", { name: "Witness" }).click();
  await shows(code.panel.locator("svg"), /top.*wrap.*echo/s);
  await photographPicture("witness");

  const file = path.join(session.folder, "witness.svg");
  await code.panel.getByRole("button", { name: "Export SVG" }).click();
  await code.saveAs(file);
  await eventually(() => assert.match(fs.readFileSync(file, "utf8"), /<svg.*echo.*<\/svg>/s));
});

step("markup in a grammar stays text", async () => {
  const terminal = String.raw`'<b>&lt;\\N"]</b>'`;
  fs.writeFileSync(path.join(session.folder, "markup.agr"), `p: S -> ${terminal} { S.v = 1 }\n`);
  await code.open("markup.agr");
  await showPictures(/<b>&lt;/);
  await shows(code.panel.locator("svg text"), /<b>&lt;\\+N\\?"]<\/b>/);
  await count(code.panel.locator("b"), 0);
});

step("UUAG and LIDO are highlighted, checked and drawn", async () => {
  const files = [
    ["Repmin.ag", "loc.|both =", /Tree/, "uuag"],
    ["scopes.lido", "RULE p|Block", /pBlock/, "lido"],
  ] as const;
  for (const [file, cursor, heading, name] of files) {
    await code.open(file);
    await code.goTo(cursor);
    await showPictures(heading);
    await eventually(async () => {
      const tokens = lines(0).locator("span > span");
      const colours = await tokens.evaluateAll((all) =>
        all.map((it) => getComputedStyle(it).color),
      );
      assert.ok(new Set(colours).size > 6);
    });
    await count(squiggles("error"), 0);
    await code.screenshot(name);
    await code.reset();
  }
});

step("a missing server is reported, and the log and a restart work", async () => {
  await code.open("calculator.agr");
  await shows(code.statusBar, /S-attributed/);
  session.configure({ "ag-analyzer.server.path": path.join(session.folder, "missing") });
  await shows(code.page.locator(".notifications-toasts"), /there is no program there/);
  await code.screenshot("missing-server");

  session.configure({});
  await shows(code.statusBar, /S-attributed/);
  await code.command("ag-analyzer: Restart Server");
  await code.command("ag-analyzer: Show Log");
  await shows(code.page.locator(".panel .view-line"), /(Starting.*){3}/s);
  await shows(code.statusBar, /S-attributed/);
  await code.command("View: Toggle Panel Visibility");
});
