import { writeFileSync } from "node:fs";
import { grammar, grammarFile } from "./grammar.mjs";

writeFileSync(grammarFile, `${JSON.stringify(grammar, null, 2)}\n`);
