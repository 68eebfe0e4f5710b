import { randomUUID } from 'node:crypto';
import { infoOf } from '../../clients/techAdapter/readAnswer.js';
import { InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { type ExportedDeployment, readDeployment } from '../../core/imports/readDeployment.js';
import type { ExportRecord } from '../../core/imports/records.js';
import type { ImportedItem } from '../../core/imports/schemas.js';
import { wantedOf } from '../../core/provisioning/goal.js';
import { count } from '../../core/quantities.js';
import { textOf } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { UnitStatus } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { queryRows, Text } from '../database/queryRows.js';
import { type StoredDescriptor, storeDescriptor } from '../deployed/descriptors.js';
import { ensureUnit, lockUnit, refOf, type UnitRow } from '../deployed/units.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { claimOfDescriptor, recordClaims } from '../identity/ownership.js';
import { commandToAdd } from '../provisioning/adapters/connections.js';
import { ACTIVE } from '../provisioning/deployments/rows.js';
import { recordLive } from '../provisioning/units/recordLive.js';
import type { Move } from './move.js';

type Held = ExportedDeployment['held'];

/** Leaves a product as a deployment of its descriptor would have. */
export async function importDeployment(context: Context, record: ExportRecord, move: Move): Promise<ImportedItem[]> {
  const exported = readDeployment(record, { environment: move.environment, limits: context.settings.limits });
  if (!exported) return [];
  const { descriptor, held } = exported;
  const { id } = descriptor.system;
  const environment = textOf(descriptor.root.environment);
  if (environment === undefined) {
    throw new InputError(`"${id}" names no environment`, { fix: 'Add "environment" to it, or give --env.' });
  }
  requireEnvironment(context, environment);

  const item = { type: 'deployment', id, environment } as const;
  if (held.length === 0 && wantedOf({ hash: '', descriptor }).length > 0) {
    return [{ ...item, action: 'skip', detail: 'not deployed' }];
  }
  const unit = await lockUnit(context, (await ensureUnit(context, descriptor, environment)).id);
  if (move.units.has(unit.id)) {
    throw new InputError(`"${id}" is in the export twice for ${environment}`, {
      fix: 'Keep the one that is deployed.',
    });
  }
  if (await context.db.deployment.count({ where: { unitId: unit.id, OR: [{ began: true }, ACTIVE] } })) {
    return [{ ...item, action: 'skip', detail: 'known here already' }];
  }

  move.units.add(unit.id);
  await recordDeployment(context, { unit, source: await storeDescriptor(context, descriptor), held }, move.actor.ref);
  return [{ ...item, action: 'import', detail: count(held.length, 'component') }];
}

async function recordDeployment(
  context: Context,
  { unit, source, held }: { unit: UnitRow; source: StoredDescriptor; held: Held },
  actor: string,
): Promise<void> {
  const { db, keyring } = context;
  const { hash, descriptor } = source;
  const unitId = unit.id;
  const revision = unit.revision + 1;
  const version = textOf(descriptor.root.version);

  const states = held.map(({ part, adapterId, status, info: written }) => {
    const info = infoOf({ info: written }) ?? { publicInfo: {}, privateInfo: {} };
    const identity = { unitId, key: part.key, componentId: part.id, name: part.name, kind: part.kind, adapterId };
    return {
      ...identity,
      status,
      revision,
      descriptorHash: hash,
      provisionedHash: hash,
      sealedResult: keyring.seal(writeYaml({ status: 'COMPLETED', result: '', info })),
      sealedInfo: keyring.seal(writeYaml(info)),
      publicInfo: toJson(info.publicInfo),
    };
  });
  await db.componentState.createMany({ data: states });

  // With no good deployment to return to, a rollback of the first one made here would remove the whole product.
  const planId = randomUUID();
  const id = randomUUID();
  const goal = { parts: { [hash]: held.map(({ part }) => part.key) }, removeData: false };
  const note = {
    severity: 'warning',
    code: 'import.deployed-elsewhere',
    message: 'Witboost deployed this, and it was imported',
  };
  const content = { goal, changes: [], steps: [], calls: [], findings: [note] };
  const work = { unitId, createdBy: actor };
  await db.plan.create({
    data: {
      ...work,
      ...content,
      id: planId,
      operation: 'deploy',
      status: 'ready',
      baseRevision: unit.revision,
      descriptorHash: hash,
      version,
    },
  });
  await db.deployment.create({
    data: { ...work, id, planId, status: 'succeeded', began: true, good: true, endedAt: new Date() },
  });

  const data = { revision, version, descriptorHash: hash, status: statusOf(held, source) };
  const deployed = await db.deploymentUnit.update({ where: { id: unitId }, data, include: { product: true } });
  await recordClaims(context, [await claimOfDescriptor(context, descriptor, actor)]);
  await recordLive(context, deployed, { succeeded: true, actor });
  await appendEvent(context, { type: 'deployment.imported', actor, subject: id, data: { ...refOf(unit), version } });
}

function statusOf(held: Held, source: StoredDescriptor): UnitStatus {
  if (held.some(({ status }) => status !== 'deployed')) return 'failed';
  return held.length === wantedOf(source).length ? 'deployed' : 'partial';
}

/** Those that the imported components name, and that neither the export nor this installation has. */
export async function missingAdapters({ db }: Context, { units }: Pick<Move, 'units'>): Promise<Finding[]> {
  const missing = await queryRows(db, { id: Text, environment: Text })`
    SELECT s."adapterId" AS id, u.environment FROM "ComponentState" s JOIN "DeploymentUnit" u ON u.id = s."unitId"
    WHERE u.id = ANY(${[...units]}::uuid[])
    EXCEPT SELECT "templateId", environment FROM "TechAdapter" ORDER BY 1, 2`;
  return missing.map(({ id, environment }) => ({
    severity: 'warning',
    code: 'import.no-adapter',
    message: `No tech adapter "${id}" is registered in ${environment}`,
    fix: `Add it with: ${commandToAdd(id, environment)}`,
  }));
}
