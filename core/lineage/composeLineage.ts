/** Joins what a product's components have reported, and what its descriptor says, into the product's lineage. */
import { listOf } from '../catalog/entity.js';
import { columnsOf } from '../contracts/columnsOf.js';
import { tagNamesOf } from '../contracts/contractOf.js';
import type { Descriptor, Part } from '../descriptors/descriptor.js';
import { keyOf, shortNameOf } from '../urn.js';
import { isMapping, type Mapping, textOf } from '../yaml/data.js';
import { foldName, tableIdOf } from './names.js';
import { type Lineage, type LineageRelation, type LineageSource, WHOLE } from './protocol.js';
import { printable } from './readLineage.js';
import type { Column, Gap, How, ProductLineage, Relation } from './schemas.js';

export interface Report {
  /** The component that it is about. */
  key: string;
  lineage: Lineage;
}

type Draft = Omit<Relation, 'columns'> & {
  columns: Map<string, Column>;
  /** Whether some report has listed all its columns. */
  isClosed?: boolean;
  isReported?: boolean;
};

const NOT_REPORTED = 'Its tech adapter has reported no lineage';

export function composeLineage({ system, components }: Descriptor, reports: Report[]): ProductLineage {
  const product = system.key;
  const ports = portsAmong(components);
  const drafts = new Map(ports.map((part): [string, Draft] => [part.key, draftOfPort(part)]));
  const idOf = ({ port, table = '' }: Pick<LineageSource, 'port' | 'table'>) =>
    port === undefined ? tableIdOf(product, table) : keyOf(port);

  function add(by: string, relation: LineageRelation): void {
    const id = idOf(relation);
    // Nobody speaks for another product's port.
    if (relation.port === undefined && relation.table !== undefined && !drafts.has(id))
      drafts.set(id, { id, name: relation.table, kind: 'table', columns: new Map() });
    const draft = drafts.get(id);
    if (!draft) return;
    const link = (column: Column, sources: LineageSource[], how?: How) => {
      for (const source of sources) {
        const next = { relation: idOf(source), column: source.column, how: how ?? howOf(source), by };
        if (!column.from.some((it) => it.relation === next.relation && it.column === next.column))
          column.from.push(next);
      }
    };
    for (const { name, type, from = [], unknown } of relation.columns) {
      if (draft.isClosed && !draft.columns.has(foldName(name))) continue;
      const column = columnIn(draft, name);
      column.type ??= type;
      column.unknown ??= unknown;
      link(column, from);
    }
    if (relation.uses?.length) link(columnIn(draft, WHOLE), relation.uses, 'uses');
    draft.isReported = true;
    if (relation.defined) Object.assign(draft, { isClosed: true, component: draft.component ?? by });
  }

  const reported = reports.flatMap(({ key, lineage }) => lineage.relations.map((relation) => ({ key, relation })));
  for (const isDefined of [true, false])
    for (const { key, relation } of reported) if (Boolean(relation.defined) === isDefined) add(key, relation);
  const all = [...drafts.values()];
  for (const part of components) if (!ports.includes(part)) tagTables(part, all);

  return {
    product,
    name: system.name,
    relations: all.map(({ id, name, kind, component, columns }) => ({
      id,
      name,
      kind,
      component,
      columns: [...columns.values()],
    })),
    gaps: components.flatMap((part) => gapsOf(part, { reports, port: drafts.get(part.key) })),
  };
}

function portsAmong(components: Part[]): Part[] {
  const keys = new Set(components.filter((part) => kindOf(part) === 'outputport').map(({ key }) => key));
  return components.filter(({ key, parentKey = key }) => keys.has(key) || keys.has(parentKey));
}

function kindOf({ kind }: Part): string | undefined {
  return kind?.toLowerCase();
}

function howOf({ copied }: LineageSource): How {
  return copied ? 'copied' : 'computed';
}

function draftOfPort({ key, fields }: Part): Draft {
  const draft: Draft = { id: key, name: shortNameOf(key), kind: 'port', component: key, columns: new Map() };
  for (const promised of columnsOf(fields)) {
    const name = textOf(promised.name);
    if (name) Object.assign(columnIn(draft, name), { dataType: textOf(promised.dataType), tags: tagsWithin(promised) });
  }
  return draft;
}

function columnIn({ columns }: Draft, name: string): Column {
  const column = columns.get(foldName(name)) ?? { name, from: [] };
  columns.set(foldName(name), column);
  return column;
}

/** A column that holds others has their tags too. */
function tagsWithin(column: Mapping): string[] | undefined {
  const tags = [...tagNamesOf(column), ...childrenOf(column).flatMap((child) => tagsWithin(child) ?? [])];
  return tags.length > 0 ? [...new Set(tags)] : undefined;
}

function childrenOf({ children }: Mapping): Mapping[] {
  return listOf(children).filter(isMapping);
}

/** A storage's contract names several tables, or else is about the one that has all its columns. */
function tagTables({ key, fields }: Part, drafts: Draft[]): void {
  const promised = columnsOf(fields);
  const nameOf = ({ name }: Mapping) => foldName(textOf(name) ?? '');
  for (const { name, columns } of promised.length > 0 ? drafts.filter(({ component }) => component === key) : []) {
    const object = promised.find((it) => nameOf(it) === foldName(name) && childrenOf(it).length > 0);
    const own = object ? childrenOf(object) : promised.every((it) => columns.has(nameOf(it))) ? promised : [];
    for (const it of own) Object.assign(columns.get(nameOf(it)) ?? {}, { tags: tagsWithin(it) });
  }
}

function gapsOf(part: Part, { reports, port }: { reports: Report[]; port: Draft | undefined }): Gap[] {
  const { key: component, fields } = part;
  const named = [fields.readsFrom, fields.dependsOn].flatMap(listOf);
  const reads = named.flatMap((entry) => keyOf(printable(textOf(entry) ?? '')) || []);
  const own = reports.filter(({ key }) => key === component);
  if (own.length > 0 || port?.isReported) {
    const reasons = new Set(own.flatMap(({ lineage }) => lineage.unknown ?? []));
    const columns = own.flatMap(({ lineage }) => lineage.relations.flatMap((relation) => relation.columns));
    const ofColumns = new Set(columns.flatMap(({ unknown }) => unknown ?? []));
    const gap = { component, reads, readsTables: true };
    return [
      ...[...reasons].map((reason) => ({ ...gap, reason, writesTables: !port })),
      ...[...ofColumns].map((reason) => ({ ...gap, reason, writesTables: false, ofColumns: true })),
    ];
  }
  // A guardian only looks, and a port that holds others has no rows of its own.
  const isWorkload = kindOf(part) === 'workload' && fields.__dataContractGuardianSpec == null;
  const isPort = port !== undefined && (port.columns.size > 0 || listOf(fields.components).length === 0);
  if (!isWorkload && !isPort && listOf(fields.readsFrom).length === 0) return [];
  return [{ component, reason: NOT_REPORTED, reads, readsTables: isWorkload || isPort, writesTables: isWorkload }];
}
