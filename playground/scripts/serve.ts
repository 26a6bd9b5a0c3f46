// Serves dist/ to this machine alone, on the first free port from 8000.

import { context } from "esbuild";
import { DIST } from "./files";

const { port } = await (await context({})).serve({ servedir: DIST, host: "127.0.0.1" });
console.log(`The playground is at http://127.0.0.1:${port}/`);
