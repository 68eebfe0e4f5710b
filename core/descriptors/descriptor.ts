import type { Path } from '../findings.js';
import { keyOf } from '../urn.js';
import { type Data, isMapping, itemsOf, type Mapping, textOf, without } from '../yaml/data.js';

/** A whole data product for one environment. `root` is the document; the rest is what the coordinator reads from it. */
export interface Descriptor {
  root: Mapping;
  /** The product itself, which is provisioned like a component if it names an adapter. */
  system: Part;
  /** Components and subcomponents in document order, each parent before its children. */
  components: Part[];
}

/** The system, a component or a subcomponent. A missing id or name is the empty string. */
export interface Part {
  id: string;
  /** The id in the form for comparing. */
  key: string;
  name: string;
  kind: string | undefined;
  /** Its `infrastructureTemplateId`. */
  adapterId: string | undefined;
  /** Ids as written. */
  dependsOn: string[];
  /** The key of the component that holds this subcomponent. */
  parentKey: string | undefined;
  /** Everything written for it, subcomponents included. */
  fields: Mapping;
  path: Path;
}

/** Reads what it can from any mapping. `checkDescriptor` says what is wrong with it. */
export function descriptorOf(root: Mapping): Descriptor {
  return { root, system: { ...partOf(root, []), dependsOn: [] }, components: componentsIn(root, []) };
}

function componentsIn(holder: Mapping, path: Path, parentKey?: string): Part[] {
  return itemsOf(holder.components).flatMap((fields, index) => {
    if (!isMapping(fields)) return [];
    const part = partOf(fields, [...path, 'components', index], parentKey);
    return [part, ...componentsIn(fields, part.path, part.key)];
  });
}

function partOf(fields: Mapping, path: Path, parentKey?: string): Part {
  const id = textOf(fields.id) ?? '';
  return {
    id,
    key: keyOf(id),
    name: textOf(fields.name) ?? '',
    kind: textOf(fields.kind),
    adapterId: textOf(fields.infrastructureTemplateId),
    dependsOn: itemsOf(fields.dependsOn).flatMap((entry) => textOf(entry) ?? []),
    parentKey,
    fields,
    path,
  };
}

/** The system first, then its components. */
export function partsOf({ system, components }: Descriptor): Part[] {
  return [system, ...components];
}

export function findPart(descriptor: Descriptor, id: string): Part | undefined {
  const key = keyOf(id);
  return partsOf(descriptor).find((part) => part.key === key);
}

/** What was written for this part alone, without the components inside it. */
export function ownFields(part: Part): Mapping {
  return without(part.fields, 'components');
}

/** Rebuilds a document with each part's fields passed through `change`, children first. Returning nothing drops a part. */
export function mapParts(
  holder: Mapping,
  change: (fields: Mapping, key: string) => Mapping | undefined,
): Mapping | undefined {
  const key = keyOf(textOf(holder.id) ?? '');
  if (!Array.isArray(holder.components)) return change(holder, key);
  const components = holder.components.flatMap((item): Data[] => {
    const changed = isMapping(item) ? mapParts(item, change) : item;
    return changed === undefined ? [] : [changed];
  });
  return change({ ...holder, components }, key);
}
