/** All that speaks against a product's having the tables that it wants to adopt. */
import type { Problem } from '../../../adapters-sdk/index.js';
import type { Storage } from '../describe/storage.js';
import type { Comparison } from '../migration/compare.js';
import type { StorageRecord } from '../migration/record.js';
import { isProductRole } from '../names.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { differencesOf } from '../storage/differencesOf.js';
import { groupBy } from '../structure/graph.js';
import { bareNameOf, isRoot, type Item, itemsOf, type Structure } from '../structure/item.js';
import { type Adoption, adoptionsFrom } from './ledger.js';
import { objectionToSchema, offerSql, readOffer, rolesOutOfReach, TRUST } from './offers.js';

interface Wish {
  described: Structure;
  /** What is live of that, and of what it described before. */
  held: Structure;
  record: StorageRecord;
  isRenaming: boolean;
}

export interface AdoptionCheck {
  problems: Problem[];
  /** The keys of the roots that this deployment adopts. */
  arriving: Set<string>;
  isTrusted: boolean;
}

const field = 'specific.adopt';
const MAKE_NEW = 'For new, empty tables, leave out specific.adopt.';

export async function checkAdoption(
  { space, product, live }: PlanContext,
  { home, ddl }: Storage,
  wish: Wish,
): Promise<AdoptionCheck> {
  const { admin, schema: workspace } = space;
  const { described, held, record } = wish;
  const result: AdoptionCheck = { problems: [], arriving: new Set(), isTrusted: false };
  if (home === undefined) return result;
  const objection = await objectionToSchema(admin, home);
  if (objection !== undefined) return { ...result, problems: [{ message: objection, field, solution: MAKE_NEW }] };

  if ((await admin.query("SELECT WHERE NOT has_schema_privilege($1::text, 'USAGE')", [home])).rowCount) {
    const solution = "Make the adapter's database user a member of the role that owns the schema and its tables.";
    return {
      ...result,
      problems: [{ message: `The adapter has no right to use the schema "${home}"`, field, solution }],
    };
  }

  const offer = { home, product };
  const offered = await readOffer(admin, offer);
  const adoptions = await adoptionsFrom(admin, home);
  const found = itemsOf(held, isRoot);
  const unreachable = await rolesOutOfReach(
    admin,
    found.map(({ owner }) => owner),
  );
  const adoptionOf = ({ kind, name }: Item) =>
    kind === 'table' ? adoptions.find((it) => it.name === name) : undefined;
  // After a rename, the record may be ahead of the ledger.
  const isHeld = (item: Item) =>
    adoptionOf(item)?.workspace === workspace || (!adoptionOf(item) && record.described.includes(item.key));
  const names = itemsOf(described, isRoot).map(bareNameOf);

  for (const root of new Set([...itemsOf(described, isRoot).map((item) => held.get(item.key) ?? item), ...found])) {
    const label = `The ${root.kind} "${home}"."${root.name}"`;
    const adoption = adoptionOf(root);
    const refuse = (message: string, solution: string) =>
      result.problems.push({ message: `${label} ${message}`, field, solution });
    if (!held.has(root.key)) {
      if (live.items.get(root.key)?.schema === workspace)
        refuse("is hidden by one of that name in the product's own schema", 'Rename or remove that one first.');
      else if (!found.some(isHeld) || (ddl.length === 0 && !wish.isRenaming)) refuse('does not exist', MAKE_NEW);
    } else if (isProductRole(root.owner) || (adoption && adoption.workspace !== workspace)) {
      refuse(
        `belongs to ${holderOf(adoption)}`,
        'A table has one product, in one environment. Read it through an output port of that one.',
      );
    } else if (!isHeld(root) && !offered.includes(root) && described.has(root.key)) {
      refuse(
        `has not been offered to ${product.id} by its owner`,
        `Its owner can run "meshwright import postgres" for this product, or: ${offerSql(offer, [...offered.names, ...names])}`,
      );
    } else if (unreachable.includes(root.owner)) {
      refuse(
        `is owned by "${root.owner}", whose rights the adapter lacks`,
        `Make the adapter's database user a member of the role "${root.owner}".`,
      );
    } else if (!isHeld(root) && described.has(root.key)) {
      result.arriving.add(root.key);
    }
  }
  return { ...result, isTrusted: found.length > 0 && found.every((item) => offered.includes(item, TRUST)) };
}

/** Adoption changes nothing, so what arrives must be as it is described. */
export function refuseChanges(arriving: Set<string>, { current, target }: Comparison, wanted: Structure): Problem[] {
  if (arriving.size === 0) return [];
  const expected = groupBy(
    itemsOf(target, ({ key }) => wanted.has(key)),
    ({ root }) => [root],
  );
  const found = groupBy(
    itemsOf(current, ({ key, kind }) => wanted.has(key) || kind === 'column'),
    ({ root }) => [root],
  );
  const show = (value: unknown) => (value === undefined ? 'nothing' : JSON.stringify(value));
  return itemsOf(current, ({ key }) => arriving.has(key)).flatMap(({ key, kind, schema, name }) => {
    const details = differencesOf(expected.get(key) ?? [], found.get(key) ?? []).map(
      (difference) =>
        `${difference.path.slice(2).join('.')} has ${show(difference.found)} in place of ${show(difference.expected)}`,
    );
    const message = `The ${kind} "${schema}"."${name}" is not as its contract says: ${details.join('; ')}`;
    return details.length > 0
      ? {
          message,
          field,
          solution: 'Adoption changes nothing. Describe it as it is, and change it in a later deployment.',
        }
      : [];
  });
}

function holderOf(adoption: Adoption | undefined): string {
  return adoption ? `${adoption.component} (${adoption.workspace})` : 'another product';
}
