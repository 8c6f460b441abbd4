/** A node of a syntax tree. */
export interface Node {
  type: string;
  [field: string]: unknown;
}

/** The name of an identifier. */
export const nameOf = (node: unknown): unknown => (node as Node | undefined)?.name;

/** Calls `visit` for each node under `parent`, with the field that holds it. */
export function descend(
  parent: Node,
  visit: (node: Node, parent: Node, field: string) => void,
): void {
  for (const [field, value] of Object.entries(parent)) {
    for (const node of [value].flat() as (Node | null)[]) {
      if (typeof node?.type !== "string") continue;
      visit(node, parent, field);
      descend(node, visit);
    }
  }
}
