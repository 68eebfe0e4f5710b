import { lazy, type ReactNode, Suspense } from 'react';
import type { Block, Layout } from '../../core/views/blocks.js';
import { Guard } from '../shell/Guard.js';
import { Fact } from '../ui/Fact.js';
import { Card } from '../ui/Page.js';
import { Empty, Loading } from '../ui/States.js';
import { BlockTable } from './BlockTable.js';
import { Value } from './Value.js';

const Widget = lazy(() => import('./Widget.js'));

const CLASSES: Record<Exclude<Layout, 'card'>, string> = {
  group: 'stack',
  row: 'row',
  grid: 'facts',
  columns: 'columns',
  tiles: 'tiles',
};

export function Blocks({ blocks }: { blocks: Block[] }): ReactNode {
  return blocks.map((block, index) => <OneBlock key={index} block={block} />);
}

function OneBlock({ block }: { block: Block }): ReactNode {
  switch (block.type) {
    case 'card':
      return (
        <Card title={block.label}>
          <Blocks blocks={block.children} />
        </Card>
      );
    case 'group':
    case 'row':
    case 'grid':
    case 'columns':
    case 'tiles':
      return (
        <Headed label={block.label}>
          <div className={CLASSES[block.type]}>
            <Blocks blocks={block.children} />
          </div>
        </Headed>
      );
    case 'table':
      return (
        <Headed label={block.label}>
          <BlockTable table={block} Cell={Blocks} />
        </Headed>
      );
    case 'empty':
      return (
        <Headed label={block.label}>
          <Empty title={block.text} />
        </Headed>
      );
    case 'error':
      return (
        <div className="notice" data-tone="bad">
          <strong>This block cannot be shown.</strong> {block.text}.<p className="muted small">{block.origin}</p>
        </div>
      );
    case 'listings':
    case 'component_picker':
    case 'questions':
    case 'contract_health':
    case 'policy_results':
    case 'environments':
    case 'component_diagram':
    case 'owners':
      return (
        <Headed label={block.label}>
          <Guard>
            <Suspense fallback={<Loading />}>
              <Widget block={block} />
            </Suspense>
          </Guard>
        </Headed>
      );
    default:
      if (!block.label || block.type === 'title') return <Value block={block} />;
      return (
        <Fact label={block.label}>
          <Value block={block} />
        </Fact>
      );
  }
}

function Headed({ label, children }: { label: string | undefined; children: ReactNode }): ReactNode {
  if (!label) return children;
  return (
    <div className="stack headed">
      <h2>{label}</h2>
      {children}
    </div>
  );
}
