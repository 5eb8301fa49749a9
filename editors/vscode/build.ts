// Writes everything that the package holds, but the server, into out/.

import * as fs from "node:fs";
import * as path from "node:path";

import { buildSync, type BuildOptions } from "esbuild";

import { grammars } from "./syntaxes";

/** Returns the files that went into the bundle. */
function bundle(options: BuildOptions): string[] {
  const common = { bundle: true, minify: true, outdir: "out", target: "es2022" };
  return Object.keys(buildSync({ ...common, ...options, metafile: true }).metafile.inputs);
}

/** The licence of every package that is bundled. */
function notices(inputs: string[]): string {
  const folders = inputs.flatMap(
    (input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  const sections = [...new Set(folders)].sort().map((folder) => {
    const read = (file: string) => fs.readFileSync(path.join(folder, file), "utf8");
    const { name, license } = JSON.parse(read("package.json")) as { name: string; license: string };
    const texts = fs.readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} (${license})`, ...texts.map(read)].join("\n\n");
  });
  const graphviz = "@viz-js/viz holds Graphviz (Eclipse Public License) and Expat (MIT).";
  return [graphviz, ...sections].join("\n\n--------\n\n");
}

fs.rmSync("out", { recursive: true, force: true });
const inputs = [
  ...bundle({ entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] }),
  ...bundle({
    entryPoints: ["pictures", "run"].flatMap((page) => [
      `webview/${page}.ts`,
      `webview/${page}.css`,
    ]),
  }),
];
fs.writeFileSync("out/THIRD-PARTY-NOTICES.txt", notices(inputs));
for (const license of ["LICENSE-MIT", "LICENSE-APACHE"]) {
  fs.copyFileSync(path.join("../..", license), path.join("out", license));
}
fs.mkdirSync("out/syntaxes");
for (const grammar of grammars) {
  fs.writeFileSync(`out/syntaxes/${grammar.scopeName}.json`, JSON.stringify(grammar));
}
