// Starts the playground, and keeps its text in step with the address and the menu of examples.

import { loadDraft, saveDraft } from "./draft";
import { planLanguage } from "./editor/language";
import { fromFragment, toFragment } from "./link";
import { Playground } from "./playground";
import { byId } from "./views/dom";

const examples = new Map(EXAMPLES);
const menu = byId("examples", HTMLSelectElement);
const notice = byId("notice", HTMLElement);

async function linkedText(): Promise<string | undefined> {
  const text = await fromFragment(location.hash);
  const isDamaged = location.hash !== "" && text === undefined;
  notice.textContent = isDamaged ? "That link is damaged or too long, and was not opened." : "";
  return text;
}

async function publish(text: string): Promise<void> {
  menu.value = EXAMPLES.find(([, example]) => example === text)?.[0] ?? "";
  history.replaceState(null, "", await toFragment(text));
}

async function copyLink(text: string): Promise<void> {
  await publish(text);
  try {
    await navigator.clipboard.writeText(location.href);
    notice.textContent = "The link is copied.";
  } catch {
    notice.textContent = "The clipboard is not available. Copy the link from the address bar.";
  }
}

async function start(): Promise<void> {
  menu.append(...EXAMPLES.map(([name]) => new Option(name)));
  const [module, language, linked] = await Promise.all([
    fetch("checker.wasm").then(async (file) => WebAssembly.compile(await file.arrayBuffer())),
    planLanguage(),
    linkedText(),
  ]);
  const draft = loadDraft() ?? {
    text: linked ?? examples.get("rovers") ?? "",
    step: "",
    trail: [],
  };
  const playground = new Playground(module, language, draft, (text) => void publish(text));
  const { editor } = playground;

  menu.onchange = () => {
    notice.textContent = "";
    editor.replace(examples.get(menu.value) ?? "");
  };
  byId("copy-link", HTMLButtonElement).onclick = () => void copyLink(editor.text);
  byId("editor", HTMLElement).addEventListener("focusin", () => (notice.textContent = ""));
  onpagehide = () => saveDraft(playground.draft);
  onhashchange = async () => {
    const text = await linkedText();
    if (text !== undefined && text !== editor.text) editor.replace(text);
  };
}

start().catch((error: unknown) => {
  byId("status", HTMLElement).textContent = `The checker could not be loaded: ${String(error)}`;
});
