import { keywords, number, re, string, type Grammar } from "./textmate";

export const visits: Grammar = {
  scopeName: "source.ag-visits",
  patterns: [
    keywords("keyword.control.visits", "EVAL PASS VISIT LEAVE"),
    number,
    string("string", re`"`),
  ],
};
