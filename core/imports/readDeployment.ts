import { listOf } from '../catalog/entity.js';
import { type Descriptor, descriptorOf, mapParts, type Part, partsOf } from '../descriptors/descriptor.js';
import { descriptorFrom } from '../descriptors/readDescriptor.js';
import { InputError } from '../errors.js';
import { errorsIn } from '../findings.js';
import type { Limits } from '../limits.js';
import { keyOf } from '../urn.js';
import { type Data, isMapping, type Mapping, valueAt, without } from '../yaml/data.js';
import { readOneYaml, type YamlDocument } from '../yaml/readYaml.js';
import { type ExportRecord, firstText } from './records.js';

export interface ExportedDeployment {
  /** Without any `info`. */
  descriptor: Descriptor;
  /** The parts that an adapter holds, or may hold. */
  held: { part: Part; adapterId: string; status: Status; info: Mapping }[];
}

type Status = 'deployed' | 'failed' | 'unknown';

const STATUSES: Partial<Record<string, Status | 'absent'>> = {
  DEPLOYED: 'deployed',
  NOT_DEPLOYED: 'absent',
  CORRUPT: 'failed',
  CORRUPTED: 'failed',
};
const RESULTS = ['publicInfo', 'privateInfo', 'aclInfo', 'latestProvisioningOperation'];

/** Reads a descriptor with results, bare or in a deployment unit's status. It gives none for a unit that is not deployed. */
export function readDeployment(
  record: ExportRecord,
  { environment, limits }: { environment: string | undefined; limits: Limits },
): ExportedDeployment | undefined {
  if (record.fields.status === 'NOT_DEPLOYED') return undefined;
  const { value, locate } = unwrap(record, limits);
  const written = isMapping(value) ? descriptorOf(value) : undefined;
  const root = written && mapParts(written.root, withoutResults);
  const located = root && {
    ...root,
    environment: firstText(root, 'environment') ?? firstText(record.fields, 'environment') ?? environment,
  };

  const { descriptor, findings } = descriptorFrom({ value: located ?? value, locate }, { limits });
  const errors = errorsIn(findings);
  if (!descriptor || !written || errors.length > 0)
    throw new InputError('The descriptor is not valid', { findings: errors });
  const nameless = partsOf(descriptor).find(({ id }) => id === '');
  if (nameless) throw new InputError('A part of this descriptor has no id', { fix: 'Export what was deployed.' });

  const infos = new Map(partsOf(written).map(({ key, fields: { info } }) => [key, isMapping(info) ? info : {}]));
  const statuses = statusesIn(record.fields);
  const held = partsOf(descriptor).flatMap((part) => {
    const info = infos.get(part.key) ?? {};
    const { adapterId } = part;
    const status = statuses.get(part.key) ?? statusIn(info);
    if (adapterId === undefined || status === 'absent') return [];
    return { part, adapterId, status, info: without(info, 'latestProvisioningOperation') };
  });
  return { descriptor, held };
}

function unwrap({ fields, locate }: ExportRecord, limits: Limits): YamlDocument {
  if (fields.id !== undefined && fields.components !== undefined) return { value: fields, locate };
  const key = ['provisioningDetails', 'descriptor', 'dataProduct'].find((name) => valueAt(fields, name) != null);
  const inner = key === undefined ? undefined : valueAt(fields, key);
  if (key === undefined || inner === undefined) {
    throw new InputError('This holds no descriptor', {
      fix: 'Ask Witboost for the status with include-descriptor=true.',
    });
  }
  if (isMapping(inner)) {
    return unwrap({ type: 'deployment', fields: inner, locate: (path) => locate([key, ...path]) }, limits);
  }
  const { document, findings } = readOneYaml(typeof inner === 'string' ? inner : '', { limits });
  if (isMapping(document?.value)) {
    return unwrap({ type: 'deployment', fields: document.value, locate: () => locate([key]) }, limits);
  }
  throw new InputError(`"${key}" is no descriptor: ${findings[0]?.message ?? 'it is no mapping'}`);
}

function withoutResults(fields: Mapping): Mapping {
  return RESULTS.some((key) => valueAt(fields, 'info', key) !== undefined) ? without(fields, 'info') : fields;
}

function statusesIn(fields: Mapping): Map<string, Status | 'absent'> {
  const entries = listOf(valueAt(fields, 'provisioningDetails', 'componentsStatus') ?? fields.componentsStatus);
  return new Map(
    entries.map((entry: Data) => [
      keyOf(firstText(entry, 'componentId') ?? ''),
      STATUSES[firstText(entry, 'status')?.toUpperCase() ?? ''] ?? 'unknown',
    ]),
  );
}

/** A run that never reached a part leaves it as it was, and only its results tell whether that was deployed. */
function statusIn(info: Mapping): Status | 'absent' {
  const operation = firstText(info.latestProvisioningOperation, 'operation')?.toLowerCase();
  const status = firstText(info.latestProvisioningOperation, 'status')?.toLowerCase() ?? 'successful';
  if (status === 'successful') return operation === 'undeploy' ? 'absent' : 'deployed';
  if (status === 'failed') return 'failed';
  const hasResults = [info.publicInfo, info.privateInfo].some((it) => isMapping(it) && Object.keys(it).length > 0);
  return hasResults ? 'deployed' : 'unknown';
}
