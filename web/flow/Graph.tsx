import { lazy, type ReactNode, Suspense } from 'react';
import { Loading } from '../ui/States.js';
import type { Box, Direction, Line } from './diagram.js';

export interface GraphNode extends Pick<Box, 'id' | 'title' | 'note' | 'tone' | 'href'> {
  /** Nodes of one group stand in one frame. */
  group?: string;
}

export interface GraphEdge extends Pick<Line, 'label' | 'isDashed'> {
  from: string;
  to: string;
}

interface Props {
  label: string;
  nodes: GraphNode[];
  edges: GraphEdge[];
  chosen?: string;
  /** Without it, nodes cannot be chosen. */
  onChoose?: (id: string | undefined) => void;
  direction?: Direction;
}

const Flow = lazy(async () => ({ default: (await import('./Flow.js')).Flow }));

const frameOf = (group: string) => `frame ${group}`;

/** A graph of plain boxes, one of which may be chosen. React Flow loads when one is first drawn. */
export function Graph({ label, nodes, edges, chosen, onChoose, direction }: Props): ReactNode {
  const groups = new Set(nodes.flatMap(({ group }) => group ?? []));
  const frames = [...groups].map((group): Box => ({ id: frameOf(group), title: group, note: '' }));
  const boxes = nodes.map(({ group, ...node }): Box => {
    const isChosen = node.id === chosen;
    return {
      ...node,
      parent: group === undefined ? undefined : frameOf(group),
      choice: onChoose && { isChosen, onChoose: () => onChoose(isChosen ? undefined : node.id) },
    };
  });
  if (nodes.length === 0) return null;
  return (
    <Suspense fallback={<Loading />}>
      <Flow label={label} direction={direction} boxes={[...frames, ...boxes]} lines={linesOf(nodes, edges, chosen)} />
    </Suspense>
  );
}

/** Edges between the same two nodes would hide each other, so they share a line. */
function linesOf(nodes: GraphNode[], edges: GraphEdge[], chosen: string | undefined): Line[] {
  const ids = new Set(nodes.map(({ id }) => id));
  const lines = new Map<string, Line>();
  for (const { from, to, label, isDashed } of edges) {
    if (from === to || !ids.has(from) || !ids.has(to)) continue;
    const key = JSON.stringify([from, to]);
    const labels = new Set([lines.get(key)?.label, label].filter(Boolean));
    lines.set(key, {
      from: { box: from },
      to: { box: to },
      label: [...labels].join(', ') || undefined,
      isDashed: isDashed && (lines.get(key)?.isDashed ?? true),
      isLit: chosen === from || chosen === to,
    });
  }
  return [...lines.values()];
}
