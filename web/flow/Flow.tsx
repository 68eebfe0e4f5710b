import {
  Background,
  type Edge,
  getViewportForBounds,
  MarkerType,
  type NodeHandle,
  ReactFlow,
  ReactFlowProvider,
  useReactFlow,
  useViewportStore,
} from '@xyflow/react';
import '@xyflow/react/style.css';
import { Maximize, Minus, Plus } from 'lucide-react';
import { type FocusEvent, type ReactNode, useEffect, useMemo, useRef } from 'react';
import { arrange, HEAD_HEIGHT, type Place, ROW_HEIGHT } from './arrange.js';
import { BoxNode, type FlowNode, handleOf, SIDES } from './BoxNode.js';
import type { Diagram, Line } from './diagram.js';
import './flow.css';

type Props = Diagram & { label: string };

const NODE_TYPES = { box: BoxNode };
/** A wide graph shrinks to fit, but only as far as it can still be read. */
const LEAST_FITTED = 0.65;
const LEAST_ZOOM = 0.1;

/** A graph that can be panned and zoomed. Import it lazily: React Flow is large. */
export function Flow(props: Props): ReactNode {
  return (
    <ReactFlowProvider>
      <Canvas {...props} />
    </ReactFlowProvider>
  );
}

function Canvas({ label, boxes, lines, direction = 'LR' }: Props): ReactNode {
  const { zoomIn, zoomOut, getViewport, setViewport, viewportInitialized } = useReactFlow();
  const frameWidth = useViewportStore(({ width }) => width);
  const frame = useRef<HTMLDivElement>(null);
  // Only a change of shape needs a new layout, not one of state.
  const shape = JSON.stringify({
    boxes: boxes.map(({ id, parent, rows }) => ({ id, parent, rows: rows?.map(() => 0) })),
    lines: lines.map(({ from, to, label }) => ({ from: { box: from.box }, to: { box: to.box }, label })),
    direction,
  });
  const { places, bounds } = useMemo(() => arrange(JSON.parse(shape) as Diagram), [shape]);

  /** Pans just far enough to show an element. */
  function reveal(element: Element | null | undefined): void {
    if (!element || !frame.current) return;
    // The browser has scrolled to it, which would put the graph out of step with its viewport.
    for (let it = element.parentElement; it && it !== frame.current; it = it.parentElement) it.scrollTo(0, 0);
    const outer = frame.current.getBoundingClientRect();
    const inner = element.getBoundingClientRect();
    const shift = (before: number, after: number) => (before > 0 ? before + 24 : after < 0 ? after - 24 : 0);
    const { x, y, zoom } = getViewport();
    void setViewport({
      zoom,
      x: x + shift(outer.left - inner.left, outer.right - inner.right),
      y: y + shift(outer.top - inner.top, outer.bottom - inner.bottom),
    });
  }

  function fit(leastZoom: number): Promise<boolean> {
    const { clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
    return setViewport(getViewportForBounds(bounds, clientWidth, clientHeight, leastZoom, 1, 0));
  }

  useEffect(() => {
    const inFocus = () => frame.current?.querySelector(':focus') ?? frame.current?.querySelector('[aria-pressed=true]');
    void fit(LEAST_FITTED).then(() => requestAnimationFrame(() => reveal(inFocus())));
    // eslint-disable-next-line react-hooks/exhaustive-deps -- Only a new layout or a new width moves the view.
  }, [places, frameWidth, viewportInitialized]);

  const titles = new Map(boxes.map(({ id, title }) => [id, title]));
  const parents = new Set(boxes.map(({ parent }) => parent));
  return (
    <div
      ref={frame}
      className="flow"
      style={{ height: bounds.height + 120 }}
      data-has-lit={lines.some(({ isLit }) => isLit)}
    >
      <ReactFlow
        aria-label={label}
        nodeTypes={NODE_TYPES}
        nodes={boxes.flatMap((box) => nodeOf({ box, hasBoxes: parents.has(box.id), direction }, places.get(box.id)))}
        edges={lines.map((line) => edgeOf(line, titles))}
        minZoom={LEAST_ZOOM}
        nodesDraggable={false}
        nodesConnectable={false}
        nodesFocusable={false}
        edgesFocusable={false}
        elementsSelectable={false}
        disableKeyboardA11y
        panActivationKeyCode={null}
        zoomOnScroll={false}
        zoomOnDoubleClick={false}
        preventScrolling={false}
        zIndexMode="manual"
        onFocus={({ target }: FocusEvent) => target.matches('.flow-box :focus-visible') && reveal(target)}
      >
        <Background gap={18} />
      </ReactFlow>
      <div className="row tools">
        <Tool name="Zoom in" icon={<Plus />} onClick={() => void zoomIn()} />
        <Tool name="Zoom out" icon={<Minus />} onClick={() => void zoomOut()} />
        <Tool name="Show all" icon={<Maximize />} onClick={() => void fit(LEAST_ZOOM)} />
      </div>
    </div>
  );
}

function Tool({ name, icon, onClick }: { name: string; icon: ReactNode; onClick: () => void }): ReactNode {
  return (
    <button className="button icon" aria-label={name} title={name} onClick={onClick}>
      {icon}
    </button>
  );
}

function nodeOf(data: FlowNode['data'], place: Place | undefined): FlowNode[] {
  if (!place) return [];
  const { box, hasBoxes, direction } = data;
  const { x, y, width, height } = place;
  // With their places given, lines are drawn at once, and do not wait for the browser to measure.
  function handlesAt(row: string | undefined, top: number): NodeHandle[] {
    const points = {
      left: { x: 0, y: top },
      right: { x: width, y: top },
      top: { x: width / 2, y: 0 },
      bottom: { x: width / 2, y: height },
    };
    return (['target', 'source'] as const).map((type) => {
      const position = SIDES[direction][type];
      return { id: handleOf(row), type, position, ...points[position], width: 1, height: 1 };
    });
  }
  const ofRows = (box.rows ?? []).flatMap(({ id }, index) => handlesAt(id, HEAD_HEIGHT + (index + 0.5) * ROW_HEIGHT));
  return [
    {
      id: box.id,
      type: 'box',
      parentId: box.parent,
      position: { x, y },
      width,
      height,
      handles: [...handlesAt(undefined, HEAD_HEIGHT / 2), ...ofRows],
      zIndex: hasBoxes ? 0 : 3,
      ariaRole: 'group',
      ariaLabel: box.title,
      data,
    },
  ];
}

function edgeOf({ from, to, label, isDashed, isLit }: Line, titles: Map<string, string>): Edge {
  const [start, end] = [from, to].map(({ box, row }) => [titles.get(box), row].filter(Boolean).join(' '));
  return {
    id: JSON.stringify([from, to]),
    source: from.box,
    sourceHandle: handleOf(from.row),
    target: to.box,
    targetHandle: handleOf(to.row),
    label,
    className: [isDashed && 'dashed', isLit && 'lit'].filter(Boolean).join(' '),
    markerEnd: {
      type: MarkerType.ArrowClosed,
      color: isLit ? 'var(--accent)' : 'var(--edge)',
      markerUnits: 'userSpaceOnUse',
      width: 20,
      height: 20,
    },
    zIndex: isLit ? 2 : 1,
    ariaLabel: label ? `${start} ${label} ${end}` : `From ${start} to ${end}`,
  };
}
