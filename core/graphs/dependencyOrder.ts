/** Each node, with the nodes that it depends on. An edge to a node that is not in the graph is ignored. */
export type Dependencies<Node> = ReadonlyMap<Node, readonly Node[]>;

export interface DependencyOrder<Node> {
  /** Every node once, after all that it depends on, but for the edges that close a cycle. */
  order: Node[];
  /** Each starts and ends with the same node. They share no node, so there are never more of them than nodes. */
  cycles: Node[][];
}

/** Sorts a graph, keeping the given order where dependencies allow. It uses no recursion, so chains can be long. */
export function dependencyOrder<Node>(graph: Dependencies<Node>): DependencyOrder<Node> {
  const done = new Set<Node>();
  const onCycle = new Set<Node>();
  const cycles: Node[][] = [];
  const depthOf = new Map<Node, number>();
  const trail: { node: Node; next: Iterator<Node, undefined> }[] = [];

  function visit(node: Node): void {
    const edges = graph.get(node);
    if (!edges || done.has(node)) return;
    const depth = depthOf.get(node);
    if (depth === undefined) {
      depthOf.set(node, trail.length);
      trail.push({ node, next: edges.values() });
    } else if (!onCycle.has(node)) {
      const cycle = trail.slice(depth).map((step) => step.node);
      if (cycle.some((member) => onCycle.has(member))) return;
      for (const member of cycle) onCycle.add(member);
      cycles.push([...cycle, node]);
    }
  }

  for (const root of graph.keys()) {
    visit(root);
    for (let step = trail.at(-1); step; step = trail.at(-1)) {
      const edge = step.next.next();
      if (edge.done) {
        done.add(step.node);
        trail.pop();
      } else {
        visit(edge.value);
      }
    }
  }
  return { order: [...done], cycles };
}

/** The starting nodes, and all that can be reached from them. */
export function reachableFrom<Node>(starts: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const reached = new Set(starts);
  for (const node of reached) for (const neighbour of next(node)) reached.add(neighbour);
  return reached;
}
