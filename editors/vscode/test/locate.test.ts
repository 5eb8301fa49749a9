import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";

import { locateServer, type Search } from "../src/locate";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "ag-analyzer-"));
after(() => fs.rmSync(root, { recursive: true }));

function install(folder: string): string {
  const name = process.platform === "win32" ? "ag-analyzer.exe" : "ag-analyzer";
  fs.mkdirSync(path.join(root, folder));
  const binary = path.join(root, folder, name);
  fs.writeFileSync(binary, "", { mode: 0o755 });
  return binary;
}

const bundled = install("bundled");
const onPath = install("bin");
const inWorkspace = install("workspace");

function locate(search: Partial<Search>): string {
  const found = locateServer({
    user: undefined,
    workspace: undefined,
    trusted: true,
    workspaceFolder: path.dirname(inWorkspace),
    bundled: path.dirname(bundled),
    searchPath: path.dirname(onPath),
    ...search,
  });
  return "binary" in found ? found.binary : found.problem;
}

test("the setting comes first, then the bundled server, then the PATH", () => {
  assert.equal(locate({ user: onPath, workspace: inWorkspace }), inWorkspace);
  assert.equal(locate({ workspace: "${workspaceFolder}/ag-analyzer" }), inWorkspace);
  assert.equal(locate({ user: "ag-analyzer" }), onPath);
  assert.equal(locate({}), bundled);
  assert.equal(locate({ bundled: root }), onPath);
});

test("an untrusted workspace supplies no server", () => {
  const trusted = false;
  assert.equal(locate({ trusted, workspace: inWorkspace }), bundled);
  assert.equal(locate({ trusted, workspace: inWorkspace, user: onPath }), onPath);
  assert.match(locate({ trusted, user: "./ag-analyzer" }), /needs a trusted workspace/);
  const searchPath = path.relative(".", path.dirname(inWorkspace));
  assert.match(locate({ trusted, bundled: root, searchPath }), /neither inside/);
});

test("a wrong setting is reported, not passed over", () => {
  assert.match(locate({ user: path.join(root, "missing") }), /there is no program there/);
  assert.match(locate({ user: path.dirname(onPath) }), /there is no program there/);
  assert.match(locate({ user: "missing" }), /not on the PATH/);
});
