import { mapParts, ownFields } from '../../../core/descriptors/descriptor.js';
import { withInfos } from '../../../core/provisioning/composeRequest.js';
import { itemsOf, type Mapping } from '../../../core/yaml/data.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { loadDescriptor, partOf, readOwnYaml } from '../../deployed/descriptors.js';
import type { UnitRow } from '../../deployed/units.js';

const OUTCOMES: Record<string, string> = { done: 'Successful', failed: 'Failed' };

/** The product as earlier deployments left it, with the last `info` of each part. A first deployment has none. */
export async function latestEnrichedOf(context: Context, unit: UnitRow): Promise<string | undefined> {
  const { db, keyring } = context;
  if (unit.descriptorHash === null) return undefined;
  const source = await loadDescriptor(context, unit.descriptorHash);
  const { root, system } = source.descriptor;
  const states = await db.componentState.findMany({ where: { unitId: unit.id }, omit: { sealedResult: true } });
  const operations = await latestOperations(context, unit);

  const infos = new Map<string, Mapping>();
  const held = new Map<string, Mapping>();
  for (const { key, status, sealedInfo, descriptorHash } of states) {
    const info = sealedInfo === null ? { publicInfo: {}, privateInfo: {} } : readOwnYaml(keyring.open(sealedInfo));
    infos.set(key, { ...info, latestProvisioningOperation: operations.get(key) });
    if (status === 'removed' || descriptorHash === source.hash) continue;
    held.set(key, ownFields(partOf(await loadDescriptor(context, descriptorHash), key)));
  }

  // A part that the last deployment did not change is shown as its adapter holds it, not as it was meant to become.
  const asHeld = (fields: Mapping, key: string) =>
    held.has(key) ? { ...held.get(key), components: fields.components } : fields;
  const product = asHeld(mapParts(root, asHeld) ?? root, system.key);
  const dropped = [...held].flatMap(([key, fields]) => (source.parts.has(key) ? [] : [fields]));
  const components = [...itemsOf(product.components), ...dropped];
  return writeYaml({ ...withInfos({ ...product, components }, infos), info: infos.get(system.key) });
}

async function latestOperations({ db }: Context, unit: UnitRow): Promise<Map<string, Mapping>> {
  const tasks = await queryRows(db, { key: Text, action: Text, status: Text })`
    SELECT DISTINCT ON (t.key) t.key, t.action::text, t.status::text
    FROM "Task" t JOIN "Deployment" d ON d.id = t."deploymentId"
    WHERE d."unitId" = ${unit.id}::uuid ORDER BY t.key, d.number DESC, t.position DESC`;
  return new Map(
    tasks.map(({ key, action, status }) => [
      key,
      { operation: action === 'provision' ? 'Deploy' : 'Undeploy', status: OUTCOMES[status] ?? 'NotStarted' },
    ]),
  );
}
