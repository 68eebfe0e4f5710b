/** The one way to change the model. It compares before and after, and holds the change to what instances rely on. */
import { randomUUID } from 'node:crypto';
import { ConflictError, type ExpectedError, InputError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { count } from '../../core/quantities.js';
import { idOfLink, refuseInUse } from '../../core/shaper/editModel.js';
import { findingsOf } from '../../core/shaper/faults.js';
import { findMapping, idOfMapping } from '../../core/shaper/model.js';
import { mayLink } from '../../core/shaper/relationships.js';
import type { MappingKey, Model } from '../../core/shaper/schemas.js';
import { shaperTypeOf } from '../../core/shaper/subjects.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import { changingShaper } from '../catalog/openShaper.js';
import { loadTypes } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextOrNull } from '../database/queryRows.js';
import { deriveAll } from './mappedInstances.js';
import { writeChanges } from './writeChanges.js';

interface Difference {
  kind: string;
  id: string;
  verb: 'added' | 'changed' | 'removed';
}

const ROOTS_AT_ONCE = 500;

export async function changeModel<Result extends { model: Model }>(
  context: Context,
  actor: Actor,
  edit: (shaper: Shaper) => Result | Promise<Result>,
): Promise<Result> {
  authorize(actor, 'shaper.manage');
  return changingShaper(context, async (context, shaper) => {
    const result = await edit(shaper);
    const before = shaper.model;
    const after = result.model;
    const differences = differencesOf(before, after);
    if (differences.length === 0) return result;
    const idsOf = (kind: string, verb: Difference['verb']) =>
      differences.filter((it) => it.kind === kind && it.verb === verb).map(({ id }) => id);

    for (const name of idsOf('type', 'removed')) await requireUnusedType(context, name);
    if (idsOf('relationship', 'removed').length > 0) await requireLinksAllowed(context, after);
    for (const { mappingKey } of before.mappingDefinitions) {
      if (!findMapping(after, mappingKey)) await requireUnusedMapping(context, mappingKey);
    }
    const changed = before.mappingDefinitions
      .map(({ mappingKey }) => mappingKey)
      .filter((key) => idsOf('mapping', 'changed').includes(idOfMapping(key)));
    for (const key of changed) await deriveAgain(context, { ...shaper, model: after }, { actor, key });

    await context.db.shaperModel.updateMany({ data: { revision: randomUUID(), definition: JSON.stringify(after) } });
    await writeChanges(
      context,
      differences.map(({ kind, id, verb }) => ({
        type: `shaper.model.${kind}-${verb}`,
        actor: actor.ref,
        subject: id,
      })),
    );
    return result;
  });
}

function differencesOf(before: Model, after: Model): Difference[] {
  const partsOf = (model: Model) => ({
    trait: new Map<string, object>(model.traits.map((it) => [it.name, it])),
    relationship: new Map<string, object>(model.relationships.map((it) => [idOfLink(it), it])),
    type: new Map<string, object>(model.entityTypes.map((it) => [it.name, it])),
    mapping: new Map<string, object>(model.mappingDefinitions.map((it) => [idOfMapping(it.mappingKey), it])),
  });
  const olds = partsOf(before);
  const news = partsOf(after);
  return (['trait', 'relationship', 'type', 'mapping'] as const).flatMap((kind) =>
    [...new Set([...olds[kind].keys(), ...news[kind].keys()])].flatMap((id): Difference[] => {
      const old = olds[kind].get(id);
      const next = news[kind].get(id);
      if (old === next) return [];
      if (!old) return [{ kind, id, verb: 'added' }];
      return [{ kind, id, verb: next ? 'changed' : 'removed' }];
    }),
  );
}

async function requireUnusedType(context: Context, typeName: string): Promise<void> {
  const instances = await context.db.shaperInstance.count({ where: { typeName } });
  const naming = (await loadTypes(context)).filter((type) => shaperTypeOf(type) === typeName);
  refuseInUse(`The EntityType ${typeName}`, [
    ...(instances > 0 ? [`it has ${count(instances, 'instance')}`] : []),
    ...naming.map(({ ref }) => `${ref} names it`),
  ]);
}

async function requireLinksAllowed({ db }: Context, model: Model): Promise<void> {
  const inUse = await queryRows(db, { source: Text, relationship: Text, target: Text })`
    SELECT DISTINCT one."typeName" AS source, relationship, other."typeName" AS target
    FROM "ShaperLink" JOIN "ShaperInstance" one ON one.id = source JOIN "ShaperInstance" other ON other.id = target
    ORDER BY relationship, 1, 3`;
  const lost = inUse.find((link) => !mayLink(model, link));
  if (!lost) return;
  const reason = `instances of ${lost.source} are linked with ${lost.relationship} to instances of ${lost.target}`;
  throw new ConflictError(`The traits cannot be unlinked: ${reason}`, { fix: 'Unlink those first.' });
}

/** The roots whose chains run through a mapping. */
function rootsUsing({ db }: Context, key: MappingKey): Promise<{ id: string; entity: string | null }[]> {
  return queryRows(db, { id: Text, entity: TextOrNull })`
    SELECT DISTINCT target."rootId"::text AS id, target.entity
    FROM "ShaperInstance" target JOIN "ShaperInstance" source ON source.id = target."sourceId"
    WHERE target."typeName" = ${key.targetEntityTypeName} AND target."mappingName" = ${key.mappingName}
    AND source."typeName" = ${key.sourceEntityTypeName}`;
}

async function requireUnusedMapping(context: Context, key: MappingKey): Promise<void> {
  const roots = await rootsUsing(context, key);
  refuseInUse(
    `The mapping ${key.mappingName}`,
    roots.map(({ id, entity }) => `${entity ?? id} has mapped instances`),
  );
}

/** Those that the catalog keeps follow by themselves. */
async function deriveAgain(context: Context, shaper: Shaper, { actor, key }: { actor: Actor; key: MappingKey }) {
  const roots = (await rootsUsing(context, key)).filter(({ entity }) => entity === null);
  for (let start = 0; start < roots.length; start += ROOTS_AT_ONCE) {
    const requests = roots
      .slice(start, start + ROOTS_AT_ONCE)
      .map(({ id }) => ({ id, actor, intent: 'update' as const }));
    const outcomes = await deriveAll(context, shaper, requests);
    const index = outcomes.findIndex((outcome) => outcome instanceof Error);
    if (index < 0) continue;
    const reasons = findingsOf(outcomes[index] as ExpectedError).map(({ message }) => message);
    const subject = `the instance ${requests[index]?.id ?? ''}`;
    throw new InputError(
      `The mapping ${key.mappingName} was not changed, because of ${subject}: ${reasons.join('; ')}`,
    );
  }
}
