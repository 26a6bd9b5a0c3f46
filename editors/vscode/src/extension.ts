// Starts `asimovian lsp`. Highlighting and snippets are declared in package.json, and need none of this.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { commands, window, workspace, type ExtensionContext, type FileSystemWatcher } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const SETTING = "asimovian.path";

let client: LanguageClient | undefined;
// A plan may include files that are not open.
let watcher: FileSystemWatcher;
// Restarts wait for each other, so that two servers never run at once.
let restarting = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  watcher = workspace.createFileSystemWatcher("**/*.plan");
  context.subscriptions.push(
    watcher,
    commands.registerCommand("asimovian.restart", restart),
    workspace.onDidChangeConfiguration((change) =>
      change.affectsConfiguration(SETTING) ? restart() : undefined,
    ),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.dispose();
  }
}

function restart(): Promise<void> {
  restarting = restarting.then(deactivate).then(start).catch(reportFailure);
  return restarting;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration().get<string>(SETTING) || "asimovian";
  if (!(await canRun(command))) {
    // Not awaited: it lasts until the message is dismissed.
    void explainMissing(command);
    return;
  }
  client = new LanguageClient(
    "asimovian",
    "Asimovian",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "plan" }],
      synchronize: { fileEvents: watcher },
    },
  );
  await client.start();
}

async function canRun(command: string): Promise<boolean> {
  try {
    await promisify(execFile)(command, ["--version"], { timeout: 10_000 });
    return true;
  } catch {
    return false;
  }
}

async function explainMissing(command: string): Promise<void> {
  const choice = await window.showWarningMessage(
    `Cannot run "${command}", so plans are highlighted but not checked. ` +
      `Run "cargo install --path ." in a checkout of asimovian, or set ${SETTING}.`,
    "Open Settings",
  );
  if (choice !== undefined) {
    await commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}

function reportFailure(error: unknown): void {
  void window.showErrorMessage(`The Asimovian language server failed: ${String(error)}`);
}
