import { agr } from "./agr";
import { lido } from "./lido";
import { literateUuag, uuag } from "./uuag";
import { visits } from "./visits";

export const grammars = [agr, uuag, literateUuag, lido, visits];
