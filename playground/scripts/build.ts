// Builds the checker and the page into dist/, which any static host can serve.

import { execFileSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { DIST, PLAYGROUND, plansIn, REPOSITORY } from "./files";

const TARGET = "wasm32-unknown-unknown";

const flags = ["--locked", "--package=asimovian-wasm", "--profile=wasm", `--target=${TARGET}`];
execFileSync("cargo", ["build", ...flags], { cwd: REPOSITORY, stdio: "inherit" });

rmSync(DIST, { recursive: true, force: true });
await build({
  absWorkingDir: PLAYGROUND,
  entryPoints: ["src/index.html", "src/style.css", "src/main.ts", "src/checker/worker.ts"],
  entryNames: "[name]",
  assetNames: "[name]",
  loader: { ".html": "copy", ".wasm": "file" },
  define: { EXAMPLES: JSON.stringify([...plansIn("examples")]) },
  outdir: DIST,
  bundle: true,
  format: "esm",
  target: "es2023",
  minify: true,
});
const built = resolve(REPOSITORY, process.env.CARGO_TARGET_DIR ?? "target", TARGET, "wasm");
copyFileSync(join(built, "asimovian_wasm.wasm"), join(DIST, "checker.wasm"));
