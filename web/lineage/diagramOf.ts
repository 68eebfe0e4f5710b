/** Draws products as boxes that open to their ports and tables, which open to their columns. */
import type { Impact } from '../../core/contracts/schemas.js';
import { foldName } from '../../core/lineage/names.js';
import { WHOLE } from '../../core/lineage/protocol.js';
import type { Column, ColumnRef, ColumnTrace, ProductLineage, Relation } from '../../core/lineage/schemas.js';
import { count } from '../../core/quantities.js';
import { productOfComponent } from '../../core/urn.js';
import type { Box, Diagram, End, Line, Row } from '../flow/diagram.js';
import { listingPath } from '../paths.js';
import { toneOf } from '../ui/Status.js';
import type { Product } from './productsOf.js';

export interface Scene {
  environment: string;
  products: Product[];
  /** Those of the products that are open. */
  lineages: Map<string, ProductLineage>;
  sides: Impact[];
  chosen: ColumnRef | undefined;
  /** What the chosen column is made from, and what it feeds. */
  traces: { upstream?: ColumnTrace; downstream?: ColumnTrace };
  /** Undefined for what the reader has neither opened nor closed. */
  isOpen: (id: string) => boolean | undefined;
  setOpen: (id: string, isOpen: boolean) => void;
  choose: (column: ColumnRef | undefined) => void;
}

const RELATIONS_SHOWN = 60;
const MORE = '…';

export function diagramOf(scene: Scene): Diagram {
  const { chosen, traces } = scene;
  const reached = [traces.upstream, traces.downstream].flatMap((trace) => trace?.items ?? []);
  const path = [...(chosen ? [chosen] : []), ...reached];
  const lit = new Set([
    ...path.map(keyOf),
    ...path.map(({ relation }) => relation),
    ...reached.map(({ product }) => product),
  ]);
  const boxes = scene.products.flatMap((product) => boxesOf(scene, product, lit));
  return { boxes, lines: linesOf(scene, boxes) };
}

function keyOf({ relation, column }: ColumnRef): string {
  return `${relation}\n${foldName(column)}`;
}

function boxesOf(scene: Scene, { id, name, deployed, atRisk }: Product, lit: Set<string>): Box[] {
  const { environment, lineages, setOpen } = scene;
  const lineage = lineages.get(id);
  const all = lineage?.relations ?? [];
  const rankOf = (it: Relation) => (lit.has(it.id) ? 0 : it.kind === 'port' ? 1 : 2);
  const shown = new Set(all.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, RELATIONS_SHOWN));
  const hasGaps = Boolean(lineage?.gaps.length);
  const notes = [
    atRisk ? 'at risk' : deployed ? 'product' : 'outside source',
    hasGaps && 'partly unknown',
    all.length > shown.size && `${all.length - shown.size} more not shown`,
  ];
  const box: Box = {
    id,
    title: lineage?.name ?? name.replace(/^urn:dmb:\w+:/, ''),
    note: notes.filter(Boolean).join(' · '),
    tone: atRisk || hasGaps ? 'warn' : 'plain',
    isLit: !lineage && lit.has(id),
    href: deployed ? `${listingPath({ environment, id })}/lineage` : undefined,
    toggle: deployed ? { isOpen: Boolean(lineage), onToggle: () => setOpen(id, !lineage) } : undefined,
  };
  return [
    box,
    ...(lineage
      ? all.filter((it) => shown.has(it)).map((it) => boxOfRelation(scene, { lineage, relation: it, lit }))
      : []),
  ];
}

function boxOfRelation(
  scene: Scene,
  { lineage, relation, lit }: { lineage: ProductLineage; relation: Relation; lit: Set<string> },
): Box {
  const { id, name, kind } = relation;
  const health = scene.sides.map((side) => side.health[id]).find(Boolean);
  const isUnknown = lineage.gaps.some(({ component, ofColumns }) => component === id && !ofColumns);
  const isLit = (column: Column) => lit.has(keyOf({ relation: id, column: column.name }));
  const columns = relation.columns.filter((it) => it.name !== WHOLE);
  // One that is open only because a path leads through it shows just that path.
  const isOpen = scene.isOpen(id) ?? columns.some(isLit);
  const shown = isOpen ? columns.filter((it) => scene.isOpen(id) ?? isLit(it)) : [];
  const rows = shown.map((column) => ({ ...rowOf(scene, id, column), isLit: isLit(column) }));
  const more = {
    id: MORE,
    label: MORE,
    note: `${columns.length - shown.length} more`,
    onChoose: () => scene.setOpen(id, true),
  };
  return {
    id,
    parent: lineage.product,
    title: name,
    note: [kind, health, isUnknown ? 'unknown' : count(columns.length, 'column')].filter(Boolean).join(' · '),
    tone: health ? toneOf(health) : isUnknown ? 'warn' : 'plain',
    rows: isOpen && shown.length < columns.length ? [...rows, more] : rows,
    isLit: lit.has(id),
    toggle: columns.length > 0 ? { isOpen, onToggle: () => scene.setOpen(id, !isOpen) } : undefined,
  };
}

function rowOf({ chosen, choose }: Scene, relation: string, { name, type, dataType, tags, unknown }: Column): Row {
  const ref = { relation, column: name };
  const isChosen = chosen !== undefined && keyOf(chosen) === keyOf(ref);
  return {
    id: foldName(name),
    label: name,
    note: unknown ? 'unknown' : (tags?.[0] ?? (type ?? dataType)?.toLowerCase()),
    tone: unknown ? 'warn' : tags ? 'busy' : 'plain',
    isChosen,
    onChoose: () => choose(isChosen ? undefined : ref),
  };
}

/** A line ends at the column if that is shown, and else at the nearest box around it. */
function linesOf({ products, lineages, sides, chosen, traces }: Scene, boxes: Box[]): Line[] {
  const rows = new Map(boxes.map(({ id, rows = [] }) => [id, new Set(rows.map((row) => row.id))]));
  const holders = new Map([
    ...products.flatMap(({ id, ports }) => ports.map((port) => [port, id] as const)),
    ...[...lineages].flatMap(([id, { relations }]) => relations.map((it) => [it.id, id] as const)),
  ]);
  const holderOf = (id: string) => holders.get(id) ?? productOfComponent(id) ?? id.replace(/\/.*/s, '');
  const endOf = ({ relation, column }: ColumnRef): End => {
    if (rows.get(relation)?.has(foldName(column))) return { box: relation, row: foldName(column) };
    return { box: rows.has(relation) ? relation : holderOf(relation) };
  };
  const lines = new Map<string, Line>();
  const joined = new Set<string>();
  const add = (line: Line) => {
    const { from, to } = line;
    const isWithin = from.box === to.box || holders.get(from.box) === to.box || holders.get(to.box) === from.box;
    if (isWithin || !rows.has(from.box) || !rows.has(to.box)) return;
    const key = JSON.stringify([from, to]);
    const known = lines.get(key);
    lines.set(key, {
      ...line,
      isLit: known?.isLit === true || line.isLit,
      isDashed: line.isDashed && (known?.isDashed ?? true),
    });
    joined.add(`${from.box} ${holderOf(to.box)}`);
  };

  const [before, after] = [traces.upstream, traces.downstream].map(
    (trace) => new Set([...(chosen ? [chosen] : []), ...(trace?.items ?? [])].map(keyOf)),
  );
  for (const { id, columns } of [...lineages.values()].flatMap(({ relations }) => relations)) {
    const valued = new Set(
      columns.flatMap(({ from }) => from.filter(({ how }) => how !== 'uses').map((it) => it.relation)),
    );
    for (const { name, from } of columns) {
      const target = { relation: id, column: name };
      for (const source of from) {
        const isLit = [before, after].some((side) => side?.has(keyOf(source)) && side.has(keyOf(target)));
        const isDashed = source.how === 'uses';
        // Where values flow anyway, a line for each filter and join would only crowd the picture.
        if (isDashed && !isLit && (valued.has(source.relation) || source.column !== WHOLE)) continue;
        add({ from: endOf(source), to: endOf(target), isDashed, isLit });
      }
    }
  }
  for (const item of traces.upstream?.items ?? [])
    add({ from: endOf(item), to: endOf(item.via), isLit: true, isDashed: item.how === 'uses' });
  for (const item of traces.downstream?.items ?? [])
    add({ from: endOf(item.via), to: endOf(item), isLit: true, isDashed: item.how === 'uses' });
  for (const { from, fromProduct, to, kinds } of sides.flatMap(({ edges = [] }) => edges)) {
    const box = rows.has(from) ? from : fromProduct;
    if (!joined.has(`${box} ${to}`)) add({ from: { box }, to: { box: to }, isDashed: !kinds.includes('readsFrom') });
  }
  return [...lines.values()];
}
