/** What removing a component drops: a port its view, a storage with `removeData` its tables, and the last one the schema. */
import type { Preview } from '../../adapters-sdk/index.js';
import type { Adapter, Request } from './adapter.js';
import { readRecords } from './database/records.js';
import { besideWorkspace, leave, usersOf, type Workspace } from './database/workspace.js';
import { execute } from './execution/execute.js';
import { compare } from './migration/compare.js';
import { migrationOf } from './migration/migrationOf.js';
import type { StorageRecord } from './migration/record.js';
import type { Migration } from './migration/step.js';
import { isProductRole, keyOf, quote } from './names.js';
import { type Findings, refuseProblems } from './plan/findings.js';
import { dependentOf, findOutsiders, nameOutsiders } from './plan/outsiders.js';
import { previewOf, refuseUnreviewed, withSizes } from './plan/previewOf.js';
import { readLive } from './plan/readLive.js';
import { guardKeysOf, viewsOf } from './port/planPort.js';
import { isDescribedByAnother, recordOf } from './storage/recordOf.js';
import { IndexedStructure } from './structure/IndexedStructure.js';
import { isRoot, itemKey, itemsOf, type Structure, structureOf } from './structure/item.js';

export function previewRemoval({ url }: Adapter, request: Request): Promise<Preview> {
  return besideWorkspace(url, request, async (space) => {
    const key = keyOf(request.component);
    const idle = request.removeData ? 'Nothing is dropped' : 'Its data stays';
    if (!space.exists) return previewOf([], { problems: [], warnings: [] }, idle);
    const live = await readLive(space, []);
    const rootsOf = await ownership(space, live, request.removeData);
    const users = await usersOf(space);
    const removing = new Set((request.removing ?? [key]).map((id) => keyOf({ id })));

    // What goes before it, or with the schema, is named by one component of the plan.
    const others = new Set([...removing].filter((it) => it !== key).flatMap(rootsOf));
    const takesSchema = request.removeData && users.every((it) => removing.has(it)) && users.toSorted()[0] === key;
    const claimed = new Set(users.flatMap(rootsOf));
    const unclaimed = takesSchema
      ? itemsOf(live, (item) => isRoot(item) && !claimed.has(item.key)).map((item) => item.key)
      : [];
    const { migration, problems } = await planRemoval(space, live, [...rootsOf(key), ...unclaimed]);
    const steps = await withSizes(
      space.admin,
      migration.stages.flat().filter(({ item }) => !others.has(item.root)),
      live,
    );
    const schema = takesSchema
      ? [{ statement: `DROP SCHEMA ${quote(space.schema)}`, hazards: [], note: "With the product's roles" }]
      : [];
    return previewOf([...steps, ...schema], { problems, warnings: [] }, idle);
  });
}

/** `afterwards` runs once the component's own objects are gone. */
export async function remove(
  { settings }: Adapter,
  space: Workspace,
  request: Request,
  afterwards?: () => Promise<void>,
): Promise<void> {
  if (!space.exists) return;
  const drop = async (rootsIn: (live: Structure) => Promise<string[]>) => {
    const live = await readLive(space, []);
    const { migration, problems } = await planRemoval(space, live, await rootsIn(live));
    refuseProblems(problems);
    refuseUnreviewed(migration.stages.flat(), request);
    await execute(space, migration, { ...settings, homes: [], log: request.log });
  };
  await drop(async (live) => (await ownership(space, live, request.removeData))(keyOf(request.component)));
  await afterwards?.();
  if (!request.removeData) return;
  await leave(space, request, async () => {
    await drop((live) => Promise.resolve(itemsOf(live, isRoot).map(({ key }) => key)));
    await space.admin.query(`DROP SCHEMA ${quote(space.schema)} CASCADE`);
  });
}

/** Gives the keys of the roots that go with a component. A table that two storages remember has moved, and goes with the schema. */
async function ownership(
  space: Workspace,
  structure: Structure,
  removeData: boolean,
): Promise<(component: string) => string[]> {
  const views = await viewsOf(space.admin, space.schema, await usersOf(space));
  const records = await readRecords<StorageRecord>(space, 'storage');
  const live = new IndexedStructure(structure.values());
  return (component) => {
    const ofPort = [
      ...views.filter((it) => it.component === component).map(({ view }) => itemKey('view', view)),
      ...guardKeysOf(component),
    ];
    const record = removeData
      ? recordOf({ live, records, adoptions: [] }, { id: component, name: '' }, undefined)
      : undefined;
    const ofStorage = [...(record?.described ?? []), ...(record?.kept ?? [])].filter(
      (key) => structure.get(key)?.root === key && !isDescribedByAnother(records, component, key),
    );
    return [...ofPort, ...ofStorage].filter((key) => structure.has(key));
  };
}

async function planRemoval(
  space: Workspace,
  live: Structure,
  roots: string[],
): Promise<{ migration: Migration } & Pick<Findings, 'problems'>> {
  const going = new Set(roots);
  const migration = migrationOf(compare(live, structureOf(itemsOf(live, ({ root }) => !going.has(root)))));
  const steps = migration.stages.flat();
  const outsiders = await findOutsiders(
    space.admin,
    steps.map(({ item }) => item),
    live,
  );
  const problems = await nameOutsiders(space.admin, steps, outsiders);
  for (const step of steps.filter(({ item, drops }) => drops && !isProductRole(item.owner))) {
    const { key: name, owner } = step.item;
    step.hazards = [...new Set([...step.hazards, 'breaks-dependents' as const])];
    step.dependents = [...(step.dependents ?? []), await dependentOf(space.admin, { name, owner, breaks: true })];
  }
  // The product's role can drop what somebody else has put into its schema, but not lock it.
  return { migration: { ...migration, locks: migration.locks.filter(({ owner }) => isProductRole(owner)) }, problems };
}
