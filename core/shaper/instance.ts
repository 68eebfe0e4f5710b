import { entriesOf, type Mapping, textOf, toPlain, valueAt } from '../yaml/data.js';
import { writeYaml } from '../yaml/writeYaml.js';
import type { InstanceView } from './schemas.js';

export interface Instance {
  id: string;
  typeName: string;
  /** Exactly the attributes of its type, in their order. */
  values: Mapping;
  /** Set if a mapping made it. The root is the instance at the top of its chain. */
  origin?: { rootId: string; sourceId: string; mappingName: string };
  /** Set if the catalog keeps it. A family is a product or a domain, whose instances are renewed together. */
  keeper?: { entity: string; family: string };
}

export interface InstanceLink {
  source: string;
  relationship: string;
  target: string;
}

const LONGEST_TITLE = 80;

export function titleOfInstance({ id, values }: Instance): string {
  const texts = [valueAt(values, 'name'), ...entriesOf(values).map(([, value]) => value)].map(textOf);
  return texts.find((text) => text !== undefined && text.length <= LONGEST_TITLE) ?? id;
}

export function viewOf(instance: Instance): InstanceView {
  const { id, typeName, values, origin, keeper } = instance;
  const unmapped = keeper ? 'kept' : 'written';
  return {
    id,
    status: origin ? 'derived' : unmapped,
    type: typeName,
    title: titleOfInstance(instance),
    values: toPlain(values) as InstanceView['values'],
    yaml: writeYaml(values),
    entity: keeper?.entity,
    origin,
  };
}
