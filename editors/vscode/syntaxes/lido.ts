import { groups, keywords, number, re, string, type Grammar } from "./textmate";

const name = re`[A-Za-z_]\w*`;
const keyword = "keyword.other.lido";
const symbol = "entity.name.type.lido";
const attribute = "variable.other.property.lido";
const holders = "SYNT INH THIS RHS HEAD TAIL";

const comments = [
  { name: "comment.line.percentage.lido", match: "%.*" },
  { name: "comment.block.lido", begin: re`/\*`, end: re`\*/` },
  { name: "comment.block.lido", begin: re`\(\*`, end: re`\*\)` },
];

const literals = [
  string("string.quoted.double.lido", '"'),
  { name: "string.quoted.single.lido", match: re`'(?:''|\\.(?=')|[^'])*'` },
  number,
];

const preprocessor = { name: "keyword.control.directive.lido", match: re`^\s*#\s*\w*` };

/** A heading ends with its computations, or where the next declaration starts. */
const headingEnd = re`;|(?=\b(?:COMPUTE|END|RULE|SYMBOL|CLASS|TREE|ATTR|CHAIN)\b)`;

export const lido: Grammar = {
  scopeName: "source.lido",
  patterns: [
    ...comments,
    preprocessor,
    {
      begin: re`\b(RULE|SYMBOL|TERM(?=\s+${name}\s*[,:;])|NONTERM)\b(?:(?<=RULE)\s+(${name})(?=\s*:(?!:)))?`,
      beginCaptures: groups(keyword, "entity.name.function.production.lido"),
      end: headingEnd,
      patterns: [
        ...comments,
        preprocessor,
        ...literals,
        keywords(keyword, "INHERITS LISTOF SYNT INH"),
        { name: "keyword.operator.lido", match: re`::=|[|$]` },
        { name: attribute, match: re`${name}(?=\s*:\s*${name}\s*(?:SYNT|INH)\b)` },
        { name: symbol, match: name },
      ],
    },
    {
      begin: re`\b(ATTR|CHAIN)\b`,
      beginCaptures: groups(keyword),
      end: headingEnd,
      patterns: [
        ...comments,
        keywords(keyword, "SYNT INH"),
        { match: re`:\s*(${name})`, captures: groups("support.type.lido") },
        { name: attribute, match: name },
      ],
    },
    keywords(keyword, "CLASS TREE COMPUTE END"),
    keywords(
      "keyword.control.lido",
      "INCLUDING CONSTITUENTS CONSTITUENT SHIELD WITH CHAINSTART DEPENDS_ON UNTIL ITERATE BOTTOMUP",
    ),
    keywords("variable.language.lido", `${holders} TERM`),
    keywords("support.constant.lido", "VOID ROOTCLASS COORDREF LINE COL RULENAME GENTREE"),
    { name: symbol, match: re`${name}(?=\s*(?:\[\s*\d+\s*\]\s*)?\.)` },
    { match: re`\.\s*(${name})`, captures: groups(attribute) },
    { name: "entity.name.function.lido", match: re`${name}(?=\s*\((?!\*))` },
    { match: name },
    ...literals,
    { name: "keyword.operator.lido", match: re`<-|\+?=` },
  ],
};
