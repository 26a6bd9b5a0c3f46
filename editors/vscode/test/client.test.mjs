// Runs the client with stand-ins for the editor and for the protocol library.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { compileFunction } from "node:vm";
import { buildSync } from "esbuild";

const [bundle] = buildSync({
  entryPoints: [fileURLToPath(new URL("../src/extension.ts", import.meta.url))],
  format: "cjs",
  write: false,
}).outputFiles;

/** @param {string} path the value of the setting `asimovian.path` */
async function activate(path) {
  /** @type {string[]} */
  const events = [];
  /** @type {Map<string, () => Promise<void>>} */
  const commands = new Map();
  /** @type {Record<string, object>} */
  const standIns = {
    vscode: {
      commands: { registerCommand: commands.set.bind(commands) },
      window: { showWarningMessage: async (/** @type {string} */ text) => void events.push(text) },
      workspace: {
        getConfiguration: () => ({ get: () => path }),
        onDidChangeConfiguration() {},
        createFileSystemWatcher() {},
      },
    },
    "vscode-languageclient/node": {
      LanguageClient: class {
        /** @param {string} _id @param {string} _name @param {{ command: string, args: string[] }} server */
        constructor(_id, _name, server) {
          this.start = async () => events.push(`start ${server.command} ${server.args}`);
        }
        isRunning = () => true;
        dispose = async () => events.push("stop");
      },
    },
  };
  const load = (/** @type {string} */ name) => standIns[name] ?? createRequire(import.meta.url)(name);
  /** @type {{ exports: any }} */
  const module = { exports: {} };
  compileFunction(bundle.text, ["module", "require"])(module, load);
  await module.exports.activate({ subscriptions: [] });
  return { events, commands };
}

test("a missing program gets a message that says what to install, and no server", async () => {
  const { events } = await activate(fileURLToPath(new URL("no-such-program", import.meta.url)));
  assert.equal(events.length, 1);
  assert.match(events[0], /no-such-program.*cargo install.*asimovian\.path/);
});

test("the program is started with `lsp`, and restarts never overlap", async () => {
  // Node answers `--version`, which is all that the client asks before it starts the server.
  const { events, commands } = await activate(process.execPath);
  const restart = commands.get("asimovian.restart");
  await Promise.all([restart?.(), restart?.()]);
  const start = `start ${process.execPath} lsp`;
  assert.deepEqual(events, [start, "stop", start, "stop", start]);
});
