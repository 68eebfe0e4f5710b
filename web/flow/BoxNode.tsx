import { Handle, type Node, type NodeProps, Position } from '@xyflow/react';
import { ArrowUpRight, ChevronDown, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Box, Direction } from './diagram.js';

export type FlowNode = Node<{ box: Box; hasBoxes: boolean; direction: Direction }, 'box'>;

/** Where lines come into a box, and where they leave it. */
export const SIDES = {
  LR: { target: Position.Left, source: Position.Right },
  TB: { target: Position.Top, source: Position.Bottom },
  BT: { target: Position.Bottom, source: Position.Top },
};

/** The id of the handles at a box's head. Those of a row begin with a letter. */
const HEAD = '-';

export function handleOf(row: string | undefined): string {
  return row === undefined ? HEAD : `row ${row}`;
}

/** Its head and its rows are real buttons, so the graph works by keyboard and with a screen reader. */
export function BoxNode({ data: { box, hasBoxes, direction } }: NodeProps<FlowNode>): ReactNode {
  const { title, note, tone = 'plain', rows = [], href, toggle, choice, isLit } = box;
  const heading = (
    <span className="titles" title={title}>
      <strong>{title}</strong>
      <small>{note}</small>
    </span>
  );
  return (
    <div className="flow-box" data-tone={tone} data-frame={hasBoxes} data-lit={isLit}>
      <div className="head">
        <Handles id={HEAD} direction={direction} />
        {toggle ? (
          <button aria-expanded={toggle.isOpen} onClick={toggle.onToggle}>
            {toggle.isOpen ? <ChevronDown /> : <ChevronRight />}
            {heading}
          </button>
        ) : choice ? (
          <button aria-pressed={choice.isChosen} onClick={choice.onChoose}>
            {heading}
          </button>
        ) : (
          heading
        )}
        {href && (
          <Link href={href} aria-label={`Go to ${title}`} title={`Go to ${title}`}>
            <ArrowUpRight />
          </Link>
        )}
      </div>
      {rows.map(({ id, label, note, tone = 'plain', isChosen = false, isLit, onChoose }) => (
        <div key={id} className="flow-row" data-lit={isLit}>
          <Handles id={handleOf(id)} direction={direction} />
          <button aria-pressed={isChosen} title={label} onClick={onChoose}>
            <span>{label}</span>
            <small data-tone={tone}>{note}</small>
          </button>
        </div>
      ))}
    </div>
  );
}

function Handles({ id, direction }: { id: string; direction: Direction }): ReactNode {
  return (
    <>
      <Handle id={id} type="target" position={SIDES[direction].target} isConnectable={false} />
      <Handle id={id} type="source" position={SIDES[direction].source} isConnectable={false} />
    </>
  );
}
