/** The components of a product that one adapter provisions, each as it describes itself. */
import { Compile } from 'typebox/compile';
import type { Component, ComponentRequest } from '../../../adapters-sdk/index.js';
import { type DbtWorkload, DbtWorkloadSpecific, describeDbt } from '../dbt/describeDbt.js';
import { keyOf } from '../names.js';
import type { Settings } from '../settings.js';
import { namesIn } from '../sql/parse.js';
import { fieldsOf, listOf, textOf, textsOf } from './fields.js';
import { type ForeignKey, hasKey, type ListedTable } from './listedTable.js';
import { describePort, type Port, PortSpecific } from './port.js';
import { describeStorage, homeOf, type Storage, StorageSpecific } from './storage.js';
import { describeWorkload, type Workload, WorkloadSpecific } from './workload.js';

export type Part = Storage | Workload | DbtWorkload | Port;

export interface Product {
  id: string;
  /** Each after its dependencies, and otherwise storage first and ports last. One with a faulty `specific` is left out. */
  parts: Part[];
  storages: Storage[];
  ports: Port[];
  workloads: Workload[];
  /** With these on its search path, a product's SQL names adopted tables as it does its own. */
  homes: string[];
  /** Direct or not. */
  dependenciesOf: (part: { key: string }) => Part[];
}

const SPECIFICS = {
  storage: Compile(StorageSpecific),
  workload: Compile(WorkloadSpecific),
  dbt: Compile(DbtWorkloadSpecific),
  port: Compile(PortSpecific),
};

/** `tables` are the names of those that are live. */
export function describeProduct(
  { product, component: asked }: Pick<ComponentRequest, 'product' | 'component'>,
  tables: Set<string>,
  ties: Settings['masks'],
): Product {
  const all = new Map(componentsWithin(product).map((component) => [keyOf(component), component]));
  const ours = [...all.values()].filter((it) => it.infrastructureTemplateId === asked.infrastructureTemplateId);
  const ofKind = (kind: string) => ours.filter((it) => textOf(it.kind)?.toLowerCase() === kind);
  const dependsOn = (key: string) => textsOf(all.get(key)?.dependsOn).map((id) => keyOf({ id }));

  const workloads = ofKind('workload').flatMap((it) =>
    SPECIFICS.workload.Check(it.specific) ? describeWorkload(it, it.specific) : [],
  );
  const projects = ofKind('workload').flatMap((it) =>
    SPECIFICS.dbt.Check(it.specific) ? describeDbt(it, it.specific.dbt) : [],
  );
  const isMentioned = mentionsIn(workloads, ofKind('outputport'));
  const usesName = (name: string, other: string) =>
    !tables.has(other) && (tables.has(name) || (isMentioned(name) && !isMentioned(other)));
  const storages = ofKind('storage').flatMap((it) => {
    const specific = it.specific ?? {};
    return SPECIFICS.storage.Check(specific) ? describeStorage(it, specific, usesName) : [];
  });
  const storagesByKey = new Map(storages.map((storage) => [storage.key, storage]));
  const ports = ofKind('outputport').flatMap((it) => {
    const specific = it.specific ?? {};
    const read = dependsOn(keyOf(it)).flatMap((key) => storagesByKey.get(key) ?? []);
    return SPECIFICS.port.Check(specific) ? describePort(it, specific, { storages: read, ties }) : [];
  });

  const parts = new Map([...storages, ...workloads, ...projects, ...ports].map((part) => [part.key, part]));
  const partsAt = (keys: string[]) => inDependencyOrder(keys, dependsOn).flatMap((key) => parts.get(key) ?? []);
  const dependenciesOf = ({ key }: { key: string }) => partsAt(dependsOn(key));
  refuseSharedNames(storages, ports);
  for (const storage of storages) keepEnforceableForeignKeys(storage, dependenciesOf(storage));
  const homes = adoptedSchemasOf({ product, component: asked });
  return { id: product.id, parts: partsAt([...parts.keys()]), storages, ports, workloads, homes, dependenciesOf };
}

export function adoptedSchemasOf({ product, component }: Pick<ComponentRequest, 'product' | 'component'>): string[] {
  const ours = componentsWithin(product).filter(
    (it) => it.infrastructureTemplateId === component.infrastructureTemplateId,
  );
  return [...new Set(ours.flatMap((it) => homeOf(it) ?? []))];
}

export function partOf<Kind extends Part['kind']>(
  { parts }: Product,
  component: Component,
  kind: Kind,
): Extract<Part, { kind: Kind }> {
  const found = parts.find(
    (part): part is Extract<Part, { kind: Kind }> => part.kind === kind && part.key === keyOf(component),
  );
  if (!found) throw new Error(`The descriptor has no ${kind} "${component.id}"`);
  return found;
}

export function componentsOf({ components }: Component): Component[] {
  return listOf(components).filter((it): it is Component => typeof fieldsOf(it).id === 'string');
}

export function componentsWithin(holder: Component): Component[] {
  return componentsOf(holder).flatMap((component) => [component, ...componentsWithin(component)]);
}

function inDependencyOrder(keys: string[], dependsOn: (key: string) => string[]): string[] {
  const seen = new Set<string>();
  const ordered: string[] = [];
  const visit = (key: string) => {
    if (seen.has(key)) return;
    seen.add(key);
    dependsOn(key).forEach(visit);
    ordered.push(key);
  };
  keys.forEach(visit);
  return ordered;
}

function mentionsIn(workloads: Workload[], ports: Component[]): (name: string) => boolean {
  return (name) =>
    workloads.some(({ statements }) => statements.some(({ text }) => namesIn(text).has(name))) ||
    ports
      .map(({ specific }) => fieldsOf(specific))
      .some(
        ({ table, query }) =>
          table === name ||
          textOf(query)
            ?.split(/[^\w$]+/)
            .includes(name),
      );
}

function refuseSharedNames(storages: Storage[], ports: Port[]): void {
  const makers = new Map<string, Storage | Port>();
  const claims = [
    ...storages.flatMap((part) => part.declared.map(({ sort, name }) => ({ part, sort, name }))),
    ...ports.map((part) => ({ part, sort: 'relation', name: part.view })),
  ];
  for (const { part, sort, name } of claims) {
    const first = makers.get(`${sort} ${name}`) ?? part;
    makers.set(`${sort} ${name}`, first);
    if (first === part) continue;
    const message = `There are two ${sort === 'relation' ? 'tables or view' : sort}s "${name}"`;
    for (const { problems } of [first, part]) problems.push({ message, solution: 'Rename one.' });
  }
}

/** A foreign key is made if its other end is sure to exist by then. Warns of that, and of all else that is not enforced. */
function keepEnforceableForeignKeys(storage: Storage, dependencies: Part[]): void {
  const reachable = [storage, ...dependencies.filter((part) => part.kind === 'storage')];
  const canMake = ({ table, references }: ForeignKey) =>
    reachable.some(({ listed, declared }) => {
      const target = listed.find(({ name }) => name === table);
      return target ? hasKey(target, references) : declared.some(({ name, isTable }) => isTable && name === table);
    });
  storage.listed = storage.listed.map((table): ListedTable => {
    for (const key of table.foreignKeys.filter((it) => !canMake(it))) {
      storage.warnings.push({
        message: `The foreign key from ${table.name} (${key.columns.join(', ')}) to "${key.table}" is not made`,
        solution: 'It must refer to a key of a table of this component, or of one in its dependsOn.',
      });
    }
    if (table.unenforced.length > 0) {
      storage.warnings.push({
        message: `The table "${table.name}" does not enforce what its contract says in: ${table.unenforced.join(', ')}`,
        solution: 'Add a CHECK in specific.ddl, or have a guardian watch it.',
      });
    }
    return { ...table, foreignKeys: table.foreignKeys.filter(canMake) };
  });
}
