import { identityOf } from '../../core/access/identityOf.js';
import { InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { type ExportedGrant, type ExportedGrants, readGrants } from '../../core/imports/readGrants.js';
import type { ExportRecord } from '../../core/imports/records.js';
import type { ImportedItem } from '../../core/imports/schemas.js';
import { count } from '../../core/quantities.js';
import { keyOf } from '../../core/urn.js';
import { prepareAcl } from '../access/syncAccess.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { refOf } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { touchAcls } from '../grants/rows.js';
import type { Move } from './move.js';

/**
 * `updateacl` always sends the whole list. So these grants are recorded as in force and as known to the adapter: it
 * gets no call now, and the next list that it gets has them all.
 */
export async function importGrants(context: Context, record: ExportRecord, move: Move): Promise<ImportedItem[]> {
  const { db } = context;
  const exported = readGrants(record.fields);
  const { id, componentId, unit } = await findPort(context, exported, move);
  move.listedPorts.add(id);
  await db.acl.createMany({ data: { id }, skipDuplicates: true });
  const { acl } = await prepareAcl(context, id);

  // One that was imported before and has been revoked since must not come back.
  const before = await db.grant.findMany({ where: { aclId: id, source: 'import' } });
  const known = new Set(before.map(markOf));
  const fresh = new Map<string, ExportedGrant>();
  for (const written of exported.grants) {
    const grant = { ...written, identity: spellingOf(written.identity) };
    const hasEnded = grant.expiresAt !== undefined && grant.expiresAt <= new Date();
    if (!known.has(markOf(grant)) && !hasEnded) fresh.set(markOf(grant), grant);
  }

  const item = { type: 'grants', id: componentId, environment: unit.environment } as const;
  if (fresh.size === 0) return [{ ...item, action: 'skip', detail: 'none that is new and in force' }];
  const actor = move.actor.ref;
  const refs = [...fresh.values()].map(({ identity }) => identity);
  await db.grant.createMany({ data: [...fresh.values()].map((grant) => rowOf(context, grant, { aclId: id, actor })) });
  await db.acl.updateMany({ where: { id }, data: { confirmed: [...new Set([...acl.confirmed, ...refs])] } });
  await appendEvent(context, {
    type: 'acl.imported',
    actor,
    subject: componentId,
    data: { ...refOf(acl.state.unit), refs },
  });
  // A grant with an end needs a workflow to wait for that.
  if (exported.grants.some(({ expiresAt }) => expiresAt)) await touchAcls(context, [id]);
  return [{ ...item, action: 'import', detail: count(fresh.size, 'grant') }];
}

/** Whoever reads such a port today is unknown here. */
export async function portsWithoutGrants(
  { db }: Context,
  { units, listedPorts }: Pick<Move, 'units' | 'listedPorts'>,
): Promise<Finding[]> {
  const ports = await queryRows(db, { id: Text, componentId: Text, environment: Text })`
    SELECT s.id::text, s."componentId", l.environment FROM "ComponentState" s JOIN "Listing" l USING ("unitId", key)
    WHERE s."unitId" = ANY(${[...units]}::uuid[]) AND l.consumable ORDER BY s.id`;
  return ports
    .filter(({ id }) => !listedPorts.has(id))
    .map(({ componentId, environment }) => ({
      severity: 'warning',
      code: 'import.no-grants',
      message: `The export does not say who may read ${componentId} in ${environment}`,
      fix: 'If anybody may, import their grants too. Otherwise the first approval here shuts them out.',
    }));
}

async function findPort({ db }: Context, { componentId, ...named }: ExportedGrants, move: Move) {
  const environment = named.environment ?? move.environment;
  const [state, another] = await db.componentState.findMany({
    where: { key: keyOf(componentId), unit: { environment }, provisionedHash: { not: null } },
    select: { id: true, componentId: true, unit: { select: { environment: true } } },
  });
  if (another) {
    throw new InputError(`"${componentId}" is deployed in several environments, and its grants name none`, {
      fix: 'Add "environment" to them, or give --env.',
    });
  }
  if (state) return state;
  throw new InputError(
    `There are grants on "${componentId}", which is not deployed in ${environment ?? 'any environment'}`,
    {
      fix: "Add its product's deployed descriptor to the export, or take these grants out.",
    },
  );
}

/** An identity can have several grants, of which the longest counts. */
function markOf({ identity, expiresAt }: { identity: string; expiresAt?: Date | null }): string {
  return `${identity} ${expiresAt?.toISOString() ?? ''}`;
}

/** As a request would spell it. A name that no request could give stays as the adapter knows it. */
function spellingOf(identity: string): string {
  try {
    return identityOf(identity);
  } catch (error) {
    if (error instanceof InputError && /^(?:user|group):\S/.test(identity)) return identity;
    throw error;
  }
}

function rowOf({ settings }: Context, grant: ExportedGrant, { aclId, actor }: Record<'aclId' | 'actor', string>) {
  const { expiresAt, reason = 'Granted in Witboost' } = grant;
  const warnAt = expiresAt && new Date(expiresAt.getTime() - settings.access.warnBefore);
  const inForce = { source: 'import', status: 'active' as const, approvedBy: [actor], startedAt: new Date() };
  return { ...grant, ...inForce, aclId, reason, warnAt };
}
