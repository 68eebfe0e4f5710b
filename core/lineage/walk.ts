import type { ColumnNode, Edge } from './ColumnGraph.js';

export interface Step extends Edge {
  via: ColumnNode;
  start: ColumnNode;
  depth: number;
}

/** Every column that `next` leads to from these, once, the nearest first. */
export function walk(starts: ColumnNode[], next: (node: ColumnNode) => Edge[], deepest = Infinity): Step[] {
  const seen = new Set(starts);
  const steps: Step[] = [];
  const leave = (via: ColumnNode, start: ColumnNode, depth: number) => {
    for (const { node, link } of next(via)) {
      if (seen.has(node)) continue;
      seen.add(node);
      steps.push({ node, link, via, start, depth });
    }
  };
  for (const start of starts) leave(start, start, 1);
  for (const { node, start, depth } of steps) if (depth < deepest) leave(node, start, depth + 1);
  return steps;
}
