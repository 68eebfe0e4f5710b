import { type ComponentType, memo, type ReactNode, useDeferredValue } from 'react';
import { useSearchParams } from 'wouter';
import type { Block, TableBlock } from '../../core/views/blocks.js';

type Cell = ComponentType<{ blocks: Block[] }>;

/** More than a screen holds. They are painted at once, and the others follow without blocking the page. */
const FIRST_ROWS = 100;

/** Unlike `Table`, it allows several columns one heading, since users write them. */
export function BlockTable({ table: { name, headings, rows }, Cell }: { table: TableBlock; Cell: Cell }): ReactNode {
  const sought = useSearchParams()[0].get('column');
  const isSought = ([first]: Block[][]) =>
    name === 'Columns' && first?.some((it) => it.type === 'text' && it.text === sought);
  const shown = useDeferredValue(rows, rows.slice(0, FIRST_ROWS));
  return (
    <div className="scroller" tabIndex={0} role="group" aria-label={name}>
      <table className="blocks">
        <thead>
          <tr>
            {headings.map((heading, index) => (
              <th key={index} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {shown.map((cells, index) => (
            <Row key={index} cells={cells} Cell={Cell} isSought={isSought(cells)} />
          ))}
        </tbody>
      </table>
    </div>
  );
}

const Row = memo(function Row({ cells, Cell, isSought }: { cells: Block[][]; Cell: Cell; isSought?: boolean }) {
  return (
    <tr aria-current={isSought || undefined} ref={isSought ? reveal : undefined}>
      {cells.map((blocks, index) => (
        <td key={index}>{blocks.length > 0 && <Cell blocks={blocks} />}</td>
      ))}
    </tr>
  );
});

function reveal(row: HTMLElement | null): void {
  row?.scrollIntoView({ block: 'center' });
}
