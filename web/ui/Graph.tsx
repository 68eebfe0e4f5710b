import { Graph as Layout, layout } from '@dagrejs/dagre';
import { Minus, Plus } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useMemo, useRef, useState } from 'react';

export interface GraphNode {
  id: string;
  title: string;
  note: string;
  tone: string;
  /** Nodes of one group stand in one frame. */
  group?: string;
}

export interface GraphEdge {
  from: string;
  to: string;
  label?: string;
  isDashed?: boolean;
}

interface Props {
  label: string;
  nodes: GraphNode[];
  edges: GraphEdge[];
  chosen: string | undefined;
  onChoose: (id: string | undefined) => void;
  direction?: 'LR' | 'TB' | 'BT';
}

interface Point {
  x: number;
  y: number;
}

const SIZE = { width: 176, height: 58 };
/** A wide graph shrinks to fit, but only as far as it can still be read. */
const LEAST_FITTED = 0.6;

/** Nodes are real buttons, so the graph works by keyboard and with a screen reader. */
export function Graph({ label, nodes, edges, chosen, onChoose, direction = 'LR' }: Props): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const [zoom, setZoom] = useState(1);
  // Only a change of shape needs a new layout, not one of state.
  const shape = JSON.stringify([nodes.map(({ id, group }) => ({ id, group })), edges]);
  const { width, height, places, lines, frames } = useMemo(
    () => arrange(...(JSON.parse(shape) as [Pick<GraphNode, 'id' | 'group'>[], GraphEdge[]]), direction),
    [shape, direction],
  );
  useLayoutEffect(() => {
    setZoom(Math.max(LEAST_FITTED, Math.min(1, (frame.current?.clientWidth ?? width) / width)));
  }, [width]);

  return (
    <div className="stack tight">
      <div ref={frame} className="graph" role="group" aria-label={label}>
        <div style={{ width, height, zoom }}>
          <svg width={width} height={height} aria-hidden>
            <marker
              id="arrow"
              viewBox="0 0 8 8"
              refX="8"
              refY="4"
              markerWidth="9"
              markerHeight="9"
              markerUnits="userSpaceOnUse"
              orient="auto"
            >
              <path d="M0 0 8 4 0 8z" />
            </marker>
            {frames.map(({ name, x, y, ...size }) => (
              <g key={name} className="frame">
                <rect x={x} y={y} rx={12} {...size} />
                <text x={x + 12} y={y + 16}>
                  {name}
                </text>
              </g>
            ))}
            {lines.map(({ from, to, label: text, isDashed, points, x, y }, index) => (
              <g key={index}>
                <path
                  d={curveThrough(points)}
                  markerEnd="url(#arrow)"
                  className={`${isDashed ? 'dashed' : ''} ${chosen === from || chosen === to ? 'chosen' : ''}`}
                />
                {text && (
                  <text x={x} y={y + 4}>
                    {text}
                  </text>
                )}
              </g>
            ))}
          </svg>
          {nodes.map(({ id, title, note, tone }) => (
            <button
              key={id}
              className="node"
              data-tone={tone}
              style={{ ...SIZE, ...places.get(id) }}
              title={title}
              aria-pressed={id === chosen}
              onClick={() => onChoose(id === chosen ? undefined : id)}
            >
              <strong>{title}</strong>
              <small>{note}</small>
            </button>
          ))}
        </div>
      </div>
      <div className="row">
        <button className="button icon" aria-label="Zoom out" onClick={() => setZoom(Math.max(0.2, zoom / 1.25))}>
          <Minus />
        </button>
        <button className="button icon" aria-label="Zoom in" onClick={() => setZoom(Math.min(2, zoom * 1.25))}>
          <Plus />
        </button>
        <span className="muted small">Choose a box to see more.</span>
      </div>
    </div>
  );
}

function arrange(nodes: Pick<GraphNode, 'id' | 'group'>[], edges: GraphEdge[], rankdir: 'LR' | 'TB' | 'BT') {
  const ids = nodes.map(({ id }) => id);
  const groups = [...new Set(nodes.flatMap(({ group }) => group ?? []))];
  const graph = new Layout({ multigraph: true, compound: groups.length > 0 }).setGraph({
    rankdir,
    marginx: 28,
    marginy: 28,
    nodesep: groups.length > 0 ? 36 : 18,
    ranksep: 60,
    ranker: 'tight-tree',
  });
  for (const id of ids) graph.setNode(id, { ...SIZE });
  for (const name of groups) graph.setNode(`frame ${name}`, {});
  for (const { id, group } of nodes) if (group !== undefined) graph.setParent(id, `frame ${group}`);
  const drawn = edges.filter(({ from, to }) => from !== to && graph.hasNode(from) && graph.hasNode(to));
  for (const [index, { from, to, label }] of drawn.entries())
    graph.setEdge(from, to, label ? { width: 64, height: 14, labelpos: 'c' } : {}, String(index));
  layout(graph as Parameters<typeof layout>[0]);

  const placeOf = ({ x, y }: Point) => ({ left: x - SIZE.width / 2, top: y - SIZE.height / 2 });
  return {
    ...(graph.graph() as typeof SIZE),
    places: new Map(ids.map((id) => [id, placeOf(graph.node(id) as Point)])),
    frames: groups.map((name) => {
      const { x, y, width, height } = graph.node(`frame ${name}`) as Point & typeof SIZE;
      return { name, x: x - width / 2, y: y - height / 2, width, height };
    }),
    lines: drawn.map((edge, index) => ({
      ...edge,
      ...(graph.edge(edge.from, edge.to, String(index)) as Point & { points: Point[] }),
    })),
  };
}

function curveThrough(points: Point[]): string {
  const parts = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    return index === 0 ? `M${x} ${y}` : next ? `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}` : `L${x} ${y}`;
  });
  return parts.join(' ');
}
