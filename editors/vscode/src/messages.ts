// What passes between the extension and its pages. Types only: both sides import it.

import type { Location } from "vscode-languageclient";

export type PictureKind = "production" | "symbol" | "witness" | "lifetimes";

export interface Picture {
  title: string;
  /** What the picture shows and leaves out, or why there is none. */
  note: string;
  dot: string | null;
  /** What was drawn, by name. */
  subject: { production?: string; symbol?: string; focus?: string };
  /** The attributes that can be the focus. */
  choices: string[];
  /** For the elements of the drawing, by their `id`. */
  links: { id: string; label: string; location: Location; focus?: string }[];
}

export type ToPictures =
  | { type: "show"; kind: PictureKind; all: boolean; picture: Picture | null; empty: string }
  | { type: "render"; dot: string; name: string };

export type FromPictures =
  | { type: "ready" }
  | { type: "kind"; kind: PictureKind }
  | { type: "focus"; focus: string | undefined; all: boolean }
  | { type: "open"; link: string }
  | { type: "export" }
  | { type: "save"; svg: string; name: string };

/** Offsets into the input, in UTF-16 units. */
export type Stretch = [start: number, end: number];

/** An index into `Run.nodes`, and one into that node's attributes. */
export type Instance = [node: number, attribute: number];

export interface Run {
  input: string;
  /** The inputs of the grammar's `example` lines. */
  examples: string[];
  problems: Problem[];
  /** The root's attributes. */
  results: { name: string; value: string }[];
  note: string | null;
  /** In preorder. */
  nodes: TreeNode[];
  steps: Step[];
}

export interface Problem {
  severity: string;
  message: string;
  input: Stretch | null;
  location: Location | null;
}

export interface TreeNode {
  parent: number | null;
  label: string;
  /** Null for a terminal. */
  production: string | null;
  location: Location | null;
  input: Stretch;
  /** `step` is the one that defines it; null if it is at hand from the start. */
  attributes: { name: string; kind: string; value: string | null; step: number | null }[];
}

export type Cell = { value: string; node: number; attribute: number } | null;

/** Its variables and stacks are as it leaves them. */
export interface Step {
  node: number | null;
  text: string;
  location: Location | null;
  reads: Instance[];
  writes: Instance[];
  variables: { name: string; cell: Cell }[];
  stacks: { name: string; cells: Cell[] }[];
}

export interface ToRun {
  run: Run | null;
  empty: string;
}

export type FromRun =
  | { type: "ready" }
  | { type: "input"; input: string }
  | { type: "mark"; location: Location | null }
  | { type: "open"; location: Location };
