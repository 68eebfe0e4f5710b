import type { ColumnNode, Edge } from './ColumnGraph.js';

export interface Step extends Edge {
  via: ColumnNode;
  start: ColumnNode;
  depth: number;
}

/** Every column that `next` leads to from these, once, the nearest first. `next` must not walk itself. */
export function walk(starts: ColumnNode[], next: (node: ColumnNode) => Edge[], deepest = Infinity): Step[] {
  const mark = Symbol();
  for (const start of starts) start.seenBy = mark;
  const steps: Step[] = [];
  const leave = (via: ColumnNode, start: ColumnNode, depth: number) => {
    for (const { node, link } of next(via)) {
      if (node.seenBy === mark) continue;
      node.seenBy = mark;
      steps.push({ node, link, via, start, depth });
    }
  };
  for (const start of starts) leave(start, start, 1);
  for (const { node, start, depth } of steps) if (depth < deepest) leave(node, start, depth + 1);
  return steps;
}
