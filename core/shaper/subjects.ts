/** The domains, products and components whose types name a type of the Shaper. */
import { type Entity, specOf, titleOf } from '../catalog/entity.js';
import type { Landscape } from '../catalog/landscape.js';
import { linkOf } from '../catalog/links.js';
import { urnOf } from '../catalog/refs.js';
import { descriptorOf } from '../descriptors/descriptor.js';
import type { Path } from '../findings.js';
import { keyOf } from '../urn.js';
import { isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';

export interface Subject {
  /** Its id, in the form for comparing. */
  key: string;
  keeper: { entity: string; family: string };
  typeName: string;
  /** The type whose instance becomes its `specific`. Without it, the ends of all its chains do. */
  targetName: string | undefined;
  fields: Mapping;
  /** Where it is in the descriptor. A product's domain is not in there. */
  path: Path | undefined;
  /** Keys, of which not all need be subjects. */
  links: { relationship: string; target: string }[];
}

export function shaperTypeOf(type: Entity | undefined): string | undefined {
  return type && textOf(specOf(type, 'shaperType'));
}

function bindingOf(type: Entity | undefined): Pick<Subject, 'typeName' | 'targetName'> | undefined {
  const typeName = shaperTypeOf(type);
  return type && typeName !== undefined ? { typeName, targetName: textOf(specOf(type, 'shaperTarget')) } : undefined;
}

export function subjectsOfDomain(domain: Entity | undefined, landscape: Landscape): Subject[] {
  const binding = domain && bindingOf(landscape.typeOf(domain));
  if (!domain || !binding) return [];
  const id = urnOf('domain', domain.name);
  const mesh = specOf(domain, 'mesh');
  const description = valueAt(domain.document, 'metadata', 'description');
  const fields = { ...(isMapping(mesh) && mesh), id, name: titleOf(domain), description };
  const keeper = { entity: domain.ref, family: domain.ref };
  return [{ ...binding, key: keyOf(id), keeper, fields, path: undefined, links: [] }];
}

/** `entities` are the system and then its components. The domain comes along, so that paths can reach it. */
export function subjectsOfProduct(root: Mapping, entities: Entity[], landscape: Landscape): Subject[] {
  const [owner] = entities;
  if (!owner || !landscape.types.some(shaperTypeOf)) return [];
  const { system, components } = descriptorOf(root);
  const domains = subjectsOfDomain(landscape.find(linkOf(owner, 'domain')?.target), landscape);
  const byKey = new Map(entities.map((entity) => [keyOf(urnOf(entity.kind, entity.name)), entity]));

  const parts = [system, ...components].flatMap((part): Subject[] => {
    const { key, parentKey, fields, path, dependsOn } = part;
    const own = parentKey === undefined ? byKey.get(key) : undefined;
    const binding = bindingOf(own ? landscape.typeOf(own) : landscape.typeWithId('componenttype', part.kind));
    if (!binding) return [];
    const wholes = part === system ? domains.map((domain) => domain.key) : [parentKey ?? system.key];
    const links = [
      ...wholes.map((target) => ({ relationship: 'partOf', target })),
      ...dependsOn.map((id) => ({ relationship: 'dependsOn', target: keyOf(id) })),
    ];
    const keeper = { entity: (own ?? byKey.get(parentKey ?? '') ?? owner).ref, family: owner.ref };
    return [{ ...binding, key, keeper, fields, path, links }];
  });
  return parts.length > 0 ? [...domains, ...parts] : [];
}
