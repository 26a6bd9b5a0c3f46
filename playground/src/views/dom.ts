// Elements are built from nodes and strings, never from markup.

export type Child = Node | string | null | undefined | false;

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  if (className) made.className = className;
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function button(className: string, onClick: () => void, ...label: Child[]): HTMLElement {
  return Object.assign(element("button", className, ...label), {
    type: "button",
    onclick: onClick,
  });
}

/** An element of index.html. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`the page has no ${kind.name} #${id}`);
  return found;
}

/** A message of the checker, with what it has in backquotes set as code. */
export function prose(text: string): Child[] {
  return text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? element("code", "", part) : part));
}

/** Text in columns. It may scroll sideways, so the keyboard must reach it. */
export function preformatted(text: string): HTMLElement {
  return Object.assign(element("pre", "", text), { tabIndex: 0 });
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}
