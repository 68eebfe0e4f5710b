import { type Descriptor, mapParts, type Part } from '../descriptors/descriptor.js';
import type { Audience } from '../reading/protocol.js';
import type { RunOrder } from '../runs/protocol.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, without } from '../yaml/data.js';
import { writeJson } from '../yaml/json.js';
import { writeYaml } from '../yaml/writeYaml.js';

/** The fields that our addition `preview` brings to a request. */
export interface PreviewFields {
  operation?: 'unprovision';
  removing?: string[];
  mendDrift?: boolean;
  rollback?: boolean;
  reviewed?: { drops: string[] };
}

export interface RequestOptions {
  descriptor: Descriptor;
  /** The system or the component to act on. */
  part: Part;
  removeData: boolean;
  /** Our addition to the protocol. It is left out unless true, which takes an adapter that has reported such drift. */
  mendAccess?: boolean;
  /** Only for an adapter that has said that it knows previews. */
  previewFields?: PreviewFields;
  /** Only for an adapter that has said that it knows runs. */
  run?: RunOrder;
  /** The `info` to write into the descriptor, by key. */
  infos?: ReadonlyMap<string, Mapping>;
  /** YAML that has been through `encodeText`. */
  latestEnriched?: Buffer;
}

/** The components of a descriptor as they appear in a request, and where each one starts and ends. */
interface Encoded {
  bytes: Buffer;
  offsets: number[];
  /** For each component and subcomponent, the index of the top-level component that holds it. */
  indexes: Map<string, number>;
  /** The product's own fields, before and after its components. */
  frame: { head: Buffer; tail: Buffer };
}

const encodings = new WeakMap<Descriptor, Encoded>();

/**
 * The JSON of a ProvisioningRequest, in pieces. The protocol sends the whole descriptor once per component, so the
 * components are encoded once, and all requests share those bytes.
 */
export function composeRequest(options: RequestOptions): Buffer[] {
  const { descriptor, part, removeData, mendAccess, previewFields, run, latestEnriched } = options;
  const added = JSON.stringify({ ...(mendAccess && { mendAccess }), ...previewFields, run });
  const isSystem = part === descriptor.system;
  const descriptorKind = isSystem ? 'DATAPRODUCT_DESCRIPTOR' : 'COMPONENT_DESCRIPTOR';
  return [
    Buffer.from(`{"descriptorKind":"${descriptorKind}","removeData":${String(removeData)},"descriptor":"`),
    ...(isSystem ? [encodeText(writeYaml(descriptor.root))] : wrappedDescriptor(options)),
    ...(latestEnriched ? [Buffer.from('","latestEnrichedDescriptor":"'), latestEnriched] : []),
    Buffer.from(added === '{}' ? '"}' : `",${added.slice(1)}`),
  ];
}

/** `result` is the adapter's whole answer to the last provisioning. */
export type Provisioned = Pick<RequestOptions, 'descriptor' | 'part'> & { result: Mapping };

/** How each call after a provisioning names its component. */
export function provisionInfoOf({ descriptor, part, result }: Provisioned): { request: string; result: string } {
  const request = writeJson({ dataProduct: descriptor.root, componentIdToProvision: part.id });
  return { request, result: writeJson(result) };
}

/** The JSON of an UpdateAclRequest. `audience` is only for a component whose adapter knows people. */
export function composeAclRequest(
  options: Provisioned & { refs: string[]; fields?: unknown; audience?: Audience },
): Buffer[] {
  const { refs, fields: accessControlFields, audience } = options;
  const provisionInfo = provisionInfoOf(options);
  return [Buffer.from(JSON.stringify({ refs, provisionInfo, accessControlFields, ...audience }))];
}

/** Text as it stands between the quotes of a JSON string. */
export function encodeText(text: string): Buffer {
  return Buffer.from(JSON.stringify(text)).subarray(1, -1);
}

/** A copy in which the given parts carry their `info`. */
export function withInfos(holder: Mapping, infos: ReadonlyMap<string, Mapping>): Mapping {
  return mapParts(holder, (fields, key) => (infos.has(key) ? { ...fields, info: infos.get(key) } : fields)) ?? holder;
}

function wrappedDescriptor({ descriptor, part, infos = new Map() }: RequestOptions): Buffer[] {
  const { bytes, offsets, indexes, frame } = encodingOf(descriptor);
  const components = listOf(descriptor.root);
  const systemInfo = infos.get(descriptor.system.key);
  const { head, tail } = systemInfo ? frameOf({ ...without(descriptor.root, 'info'), info: systemInfo }) : frame;

  const pieces = [head];
  const enriched = new Set([...infos.keys()].flatMap((key) => indexes.get(key) ?? []));
  let next = 0;
  for (const index of [...enriched].sort((a, b) => a - b)) {
    const component = components[index];
    if (!isMapping(component)) continue;
    pieces.push(bytes.subarray(offsets[next], offsets[index]), encodeComponent(withInfos(component, infos)));
    next = index + 1;
  }
  return [...pieces, bytes.subarray(offsets[next]), tail, encodeText(writeYaml({ componentIdToProvision: part.id }))];
}

function frameOf(root: Mapping): Encoded['frame'] {
  const fields = entriesOf(root);
  const split = fields.findIndex(([key]) => key === 'components');
  const write = (entries: [string, Data][]) => (entries.length > 0 ? writeYaml(mappingOf(entries), '  ') : '');
  return {
    head: encodeText(`dataProduct:\n${write(fields.slice(0, split))}  components:\n`),
    tail: encodeText(write(fields.slice(split + 1))),
  };
}

function encodingOf(descriptor: Descriptor): Encoded {
  let encoded = encodings.get(descriptor);
  if (!encoded) {
    const pieces = listOf(descriptor.root).map(encodeComponent);
    let end = 0;
    const offsets = [0, ...pieces.map(({ length }) => (end += length))];
    const indexes = new Map(descriptor.components.map(({ key, path }) => [key, Number(path[1])]));
    encoded = { bytes: Buffer.concat(pieces), offsets, indexes, frame: frameOf(descriptor.root) };
    encodings.set(descriptor, encoded);
  }
  return encoded;
}

function encodeComponent(component: Data): Buffer {
  return encodeText(writeYaml([component], '    '));
}

function listOf({ components }: Mapping): Data[] {
  return Array.isArray(components) ? components : [];
}
