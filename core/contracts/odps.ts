/** A Bitol ODPS product as a descriptor, and back. What a descriptor has no field for is kept under `odps`. */
import { listOf } from '../catalog/entity.js';
import { segmentOf } from '../catalog/refs.js';
import type { Descriptor, Part } from '../descriptors/descriptor.js';
import { keyOf, parseUrn, shortNameOf } from '../urn.js';
import { entriesOf, isMapping, type Mapping, textOf, valueAt, without } from '../yaml/data.js';
import { isSame } from './changes.js';
import { contractOf, statusOf, tagNamesOf } from './contractOf.js';
import { type ImportOptions, stemOf } from './odcs.js';
import { compact, mappingsIn } from './standards.js';

export function descriptorOfOdps(product: Mapping, { adapterId }: ImportOptions = {}): Mapping {
  const kept = without(product, 'outputPorts');
  const own = productFieldsOf(kept);
  const stem = parseUrn(textOf(own.id) ?? '')?.segments.join(':') ?? '';
  const ports = mappingsIn(product.outputPorts);
  const components = ports.map((port) => {
    const isTwin = ports.some((other) => other !== port && other.name === port.name);
    const name = segmentOf([port.name, isTwin ? port.version : undefined].map(textOf).filter(Boolean).join('-'));
    const contractId = textOf(port.contractId) ?? '';
    const id = contractId.startsWith(`urn:dmb:cmp:${stem}:`) ? contractId : `urn:dmb:cmp:${stem}:${name}`;
    return {
      id,
      kind: 'outputport',
      ...portFieldsOf(port),
      ...compact({ infrastructureTemplateId: adapterId }),
      dependsOn: [],
      specific: {},
      odps: port,
    };
  });
  return { ...own, kind: 'dataproduct', odps: ports.length > 0 ? kept : product, components };
}

function productFieldsOf(product: Mapping): Mapping {
  const { id, name = id, version = '0.0.0', domain, status, tags, team } = product;
  const members = mappingsIn(valueAt(team, 'members') ?? team);
  const owner = textOf(members.find(({ role }) => /owner/i.test(textOf(role) ?? ''))?.username);
  return compact({
    id: parseUrn(textOf(id) ?? '')?.type === 'dp' ? id : `urn:dmb:dp:${stemOf({ domain, name, version })}`,

    name,
    version,
    domain,
    status,
    description: valueAt(product, 'description', 'purpose'),
    tags: listOf(tags).map((tagFQN) => ({ tagFQN })),
    dataProductOwner: owner && (owner.includes(':') ? owner : `user:${owner.replace('@', '_')}`),
  });
}

function portFieldsOf({ name, version, description, type, tags }: Mapping): Mapping {
  return compact({
    name,
    version,
    description,
    outputPortType: type,
    tags: listOf(tags).map((tagFQN) => ({ tagFQN })),
  });
}

/** `ports` are the components that consumers read. */
export function odpsOf({ root, components }: Descriptor, ports: Part[]): Mapping {
  const own = new Set(components.map(({ key }) => key));
  const sources = components
    .flatMap(({ fields }) => listOf(fields.readsFrom).flatMap((it) => textOf(it) ?? []))
    .filter((id) => !own.has(keyOf(id)));
  const inputPorts = [...new Set(sources)].map((id) => ({
    name: shortNameOf(id),
    version: `${parseUrn(id)?.segments[2] ?? 0}.0.0`,
    contractId: id,
  }));
  const managementPorts = components
    .filter(({ kind }) => kind === 'observability' || kind === 'discovery')
    .map(({ name, kind, fields }) =>
      compact({
        name,
        content: kind === 'discovery' ? 'discoverability' : kind,
        url: fields.endpoint,
        description: fields.description,
      }),
    );
  const outputPorts = ports
    .filter(({ kind }) => kind !== 'observability' && kind !== 'discovery')
    .map(({ fields }) => overlay(fields, portOf, portFieldsOf));

  const product = overlay(root, productOf, productFieldsOf);
  const joined = (key: string, more: Mapping[]) =>
    more.length > 0 ? { [key]: [...mappingsIn(product[key]), ...more] } : {};
  return {
    ...product,
    apiVersion: 'v1.0.0',
    kind: 'DataProduct',
    ...(Array.isArray(product.team) && { team: { members: product.team } }),

    ...joined('inputPorts', inputPorts),
    ...joined('outputPorts', outputPorts),
    ...joined('managementPorts', managementPorts),
  };
}

/** What was imported, with the fields that have been edited since. */
function overlay(fields: Mapping, toOdps: (fields: Mapping) => Mapping, fromOdps: (kept: Mapping) => Mapping): Mapping {
  const { odps: kept } = fields;
  if (!isMapping(kept)) return toOdps(fields);
  const imported = toOdps({ id: fields.id, ...fromOdps(kept) });
  const now = toOdps(fields);
  const edits = [...new Set([...Object.keys(imported), ...Object.keys(now)])].filter(
    (key) => !isSame(imported[key], now[key]),
  );
  const merged = edits.map(
    (key) => [key, isMapping(kept[key]) && isMapping(now[key]) ? { ...kept[key], ...now[key] } : now[key]] as const,
  );
  return Object.fromEntries(entriesOf({ ...kept, ...Object.fromEntries(merged) }));
}

function productOf(root: Mapping): Mapping {
  const owner = textOf(root.dataProductOwner ?? root.projectOwner);
  const email = textOf(root.email);
  return compact({
    apiVersion: 'v1.0.0',
    kind: 'DataProduct',
    id: root.id,
    name: root.name,
    version: textOf(root.version),
    domain: root.domain,
    status: statusOf(root.status),
    description: compact({ purpose: root.description }),
    tags: tagNamesOf(root),
    team: compact({ name: root.ownerGroup, members: owner ? [{ username: owner, role: 'owner' }] : [] }),
    support: email ? [{ channel: 'email', tool: 'email', url: `mailto:${email}` }] : [],
  });
}

function portOf(fields: Mapping): Mapping {
  const { name, description, outputPortType: type } = fields;
  return compact({
    name,
    version: textOf(fields.version) ?? '0.0.0',
    description,
    type,
    contractId: contractOf(fields).id,
    tags: tagNamesOf(fields),
  });
}
