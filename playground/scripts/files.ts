import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const PLAYGROUND = fileURLToPath(new URL("..", import.meta.url));
export const REPOSITORY = join(PLAYGROUND, "..");
export const DIST = join(PLAYGROUND, "dist");

/** The text of each plan in a folder of the repository, by its name. */
export function plansIn(folder: string): Map<string, string> {
  const files = readdirSync(join(REPOSITORY, folder)).filter((file) => file.endsWith(".plan"));
  const read = (file: string) => readFileSync(join(REPOSITORY, folder, file), "utf8");
  return new Map(files.sort().map((file) => [basename(file, ".plan"), read(file)]));
}
