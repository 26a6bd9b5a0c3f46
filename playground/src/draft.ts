// What a reload must keep. The address has the text too, but lags behind the typing.

import type { Run } from "./checker/protocol";

const KEY = "asimovian-draft";

export interface Draft {
  text: string;
  step: string;
  /** The live run's positions, the present one last. */
  trail: Run[];
}

export function saveDraft(draft: Draft): void {
  try {
    sessionStorage.setItem(KEY, JSON.stringify([location.hash, draft]));
  } catch {
    // Storage is full or forbidden, which leaves the address.
  }
}

/** Nothing, if the tab has since been sent to another link. */
export function loadDraft(): Draft | undefined {
  try {
    const [fragment, draft] = JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as [string?, Draft?];
    return fragment === location.hash ? draft : undefined;
  } catch {
    return undefined;
  }
}
