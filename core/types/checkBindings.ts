/** The rules that tie an entity to its type, and to the entities that it names. */
import { builtInTypes } from '../catalog/builtInTypes.js';
import { type Entity, listOf, specOf, titleOf } from '../catalog/entity.js';
import { baseOf, baseRefOf, kindHintOf, type Landscape, resourceTypeIdOf } from '../catalog/landscape.js';
import { type Link, linkOf, linksOf } from '../catalog/links.js';
import { kindIn, segmentOf } from '../catalog/refs.js';
import type { Finding, Path } from '../findings.js';
import { suggest } from '../suggest.js';
import { isMapping, textOf } from '../yaml/data.js';
import { checkVariant } from './checkVariant.js';

/** The kinds that each field may name. What these fields name must exist. */
const TARGETS: Record<string, Record<string, string[]>> = {
  domaintype: { partOfDomain: ['domaintype'] },
  systemtype: { belongsTo: ['taxonomy'], partOfDomain: ['domaintype'] },
  componenttype: { partOfSystem: ['systemtype'], readsFrom: ['componenttype'] },
  domain: { instanceOf: ['domaintype'], subDomainOf: ['domain'], subdomainOf: ['domain'] },
  system: { instanceOf: ['systemtype'], domain: ['domain'] },
  component: {
    instanceOf: ['componenttype'],
    system: ['system'],
    'mesh.readsFrom': ['component', 'resource'],
    'components.readsFrom': ['component', 'resource'],
  },
  template: { generates: ['systemtype', 'componenttype', 'domaintype'] },
};

/** For each kind of instance: the fields that name its parent, and the field of its type that says what fits there. */
const PARENTS: Record<string, [string[], string]> = {
  domain: [['subDomainOf', 'subdomainOf'], 'partOfDomain'],
  system: [['domain'], 'partOfDomain'],
  component: [['system'], 'partOfSystem'],
};

export function checkBindings(entity: Entity, landscape: Landscape): Finding[] {
  if (!Object.hasOwn(TARGETS, entity.kind)) return [];
  const links = linksOf(entity);
  const findings = links.flatMap((link): Finding[] => {
    const finding = checkTarget(link, TARGETS[entity.kind]?.[link.field], landscape);
    // Published templates leave a placeholder here, or name a type that only their user's company has.
    const isDoubt = link.field === 'generates' && (!link.target || !landscape.isComplete);
    return finding ? [{ ...finding, severity: isDoubt ? 'warning' : finding.severity }] : [];
  });
  const type = landscape.typeOf(entity);
  const generated = landscape.find(links.find(({ field }) => field === 'generates')?.target);
  const others = [
    baseRefOf(entity) === undefined ? checkUniqueId(entity, landscape) : checkVariant(entity, landscape),
    ...checkSubcomponents(entity, landscape),
    type ? checkParent(entity, type, landscape) : checkHasType(entity, landscape),
    checkEnabled(type ?? generated, landscape),
    ...links.map((link) => type && link.type === 'readsFrom' && checkReading({ entity, type, link }, landscape)),
  ];
  return [...findings, ...others.flatMap((finding) => finding || [])];
}

function violation(code: string, path: Path, message: string, fix: string): Finding {
  return { severity: 'error', code: `types.${code}`, path, message, fix };
}

function checkTarget({ field, path, text, target }: Link, kinds: string[] | undefined, landscape: Landscape) {
  if (!kinds || /^urn:dmb:ex:/i.test(text)) return undefined;
  if (!target || !kinds.includes(kindIn(target))) {
    return violation(
      'wrong-kind',
      path,
      `spec.${field} must name a ${kinds.join(' or a ')}, not "${text}"`,
      `Write ${kinds[0] ?? ''}:NAME.`,
    );
  }
  if (landscape.find(target)) return undefined;

  const kind = kindIn(target);
  const near = suggest(
    target,
    landscape.types.map(({ ref }) => ref),
  );
  const fix = near ? `Did you mean "${near}"?` : `Check the name, or add a location that defines this ${kind}.`;
  if (landscape.isComplete)
    return violation('unknown-target', path, `The ${kind} "${text}" is not in the catalog`, fix);
  if (/type$|^taxonomy$/.test(kind)) {
    return violation(
      'unknown-target',
      path,
      `The ${kind} "${text}" is not known`,
      near ? fix : 'Give your types with --types.',
    );
  }
  return undefined;
}

function checkHasType(entity: Entity, { types }: Landscape) {
  if (!Object.hasOwn(PARENTS, entity.kind) || linkOf(entity, 'instanceOf')) return undefined;
  const hint = entity.kind === 'domain' ? undefined : kindHintOf(entity);
  const ids = types.flatMap((type) => (type.kind === `${entity.kind}type` ? (resourceTypeIdOf(type) ?? []) : []));
  const path = specOf(entity, 'mesh.kind') === undefined ? ['spec', 'type'] : ['spec', 'mesh', 'kind'];
  const message = hint
    ? `No ${entity.kind} type has the resourceTypeId "${hint}"`
    : `The ${entity.kind} "${entity.name}" has no type`;
  const choice = ids.length > 0 ? `, or set spec.type to one of: ${[...new Set(ids)].join(', ')}` : '';
  return violation('unknown-type', path, message, `Name its type in spec.instanceOf${choice}.`);
}

function checkSubcomponents(entity: Entity, { typeWithId }: Landscape): Finding[] {
  return listOf(entity.kind === 'component' ? specOf(entity, 'components') : undefined).flatMap((child, index) => {
    const kind = isMapping(child) ? textOf(child.kind) : undefined;
    if (kind === undefined || typeWithId('componenttype', kind)) return [];
    const message = `No component type has the resourceTypeId "${kind}", so the subcomponent gets no defaults`;
    return {
      ...violation('unknown-type', ['spec', 'components', index, 'kind'], message, 'Check the kind.'),
      severity: 'warning',
    };
  });
}

function checkUniqueId(type: Entity, { types }: Landscape) {
  const id =
    type.kind.endsWith('type') && !builtInTypes.includes(type) ? resourceTypeIdOf(type)?.toLowerCase() : undefined;
  const rivals = id ? types.filter((other) => other.ref !== type.ref && !builtInTypes.includes(other)) : [];
  const rival = rivals.find((other) => baseRefOf(other) === undefined && resourceTypeIdOf(other)?.toLowerCase() === id);
  const message = `${type.ref} and ${rival?.ref ?? ''} have the same resourceTypeId`;
  return (
    rival &&
    violation(
      'duplicate-id',
      ['spec', 'resourceTypeId'],
      message,
      'Give the newer one an id of its own, or make it a variant with spec.variantOf.',
    )
  );
}

function checkParent(entity: Entity, type: Entity, landscape: Landscape) {
  const [fields = [], typeField = ''] = PARENTS[entity.kind] ?? [];
  const link = linkOf(entity, ...fields);
  const parent = landscape.find(link?.target);
  if (!link || !parent) return undefined;
  if (entity.kind === 'domain' && isOwnAncestor(entity, landscape)) {
    return violation(
      'domain-cycle',
      link.path,
      `The domain "${entity.name}" is a subdomain of itself`,
      'Give it another parent, or none.',
    );
  }

  const wanted = linkOf(type, typeField)?.target;
  const actual = landscape.typeOf(parent);
  if (!wanted || !actual || countsAs(actual, landscape).includes(landscape.find(wanted)?.ref ?? '')) return undefined;
  const message = `A ${type.name} must be part of a ${wanted}, but "${parent.name}" is a ${actual.ref}`;
  return violation('wrong-parent', link.path, message, `Choose another ${parent.kind}, or another type.`);
}

function countsAs(type: Entity | undefined, landscape: Landscape): string[] {
  return type ? [type.ref, baseOf(type, landscape).ref] : [];
}

function isOwnAncestor(domain: Entity, { find }: Landscape): boolean {
  const seen = new Set<string>();
  for (let next: Entity | undefined = domain; next && !seen.has(next.ref);) {
    seen.add(next.ref);
    next = find(linkOf(next, 'subDomainOf', 'subdomainOf')?.target);
    if (next?.ref === domain.ref) return true;
  }
  return false;
}

export function checkEnabled(type: Entity | undefined, landscape: Landscape): Finding | undefined {
  const taxonomy = type && landscape.taxonomyOf(type);
  if (!taxonomy || specOf(taxonomy, 'enabled') !== false) return undefined;
  const message = `The type ${type.name} belongs to the landscape "${titleOf(taxonomy)}", which is disabled`;
  return violation('landscape-disabled', ['spec', 'type'], message, `Ask the platform team to enable ${taxonomy.ref}.`);
}

function checkReading({ entity, type, link }: { entity: Entity; type: Entity; link: Link }, landscape: Landscape) {
  const target = landscape.find(link.target);
  if (target?.kind !== 'component') return undefined;
  const source = sourceOf(target, link.text, landscape);
  if (!source)
    return violation(
      'unknown-target',
      link.path,
      `"${target.name}" has no subcomponent "${link.text}"`,
      'Check the name.',
    );

  // A subcomponent reads by the rules of its own kind.
  const child =
    link.field === 'components.readsFrom' ? listOf(specOf(entity, 'components'))[Number(link.path[2])] : undefined;
  const reader = (isMapping(child) ? landscape.typeWithId('componenttype', textOf(child.kind)) : undefined) ?? type;
  const allowed = linksOf(reader).flatMap((it) =>
    it.type === 'readsFrom' ? (landscape.find(it.target)?.ref ?? it.target ?? []) : [],
  );
  if (!countsAs(source.type, landscape).some((ref) => allowed.includes(ref))) {
    const fix = `It may read from ${[...allowed, 'resources'].join(' and from ')}.`;
    return violation(
      'reads-from',
      link.path,
      `A ${reader.name} may not read from "${link.text}", which is a ${source.type?.name ?? 'component without a type'}`,
      fix,
    );
  }
  if ((source.consumable ?? (source.type && specOf(source.type, 'consumable'))) === true)
    return checkEnabled(source.type, landscape);
  return violation(
    'not-consumable',
    link.path,
    `"${link.text}" is not consumable`,
    'Read from an output port of that product.',
  );
}

/** What a reference reads: the component, or one of its subcomponents. */
function sourceOf(component: Entity, text: string, landscape: Landscape) {
  const type = landscape.typeOf(component);
  const id = text.toLowerCase().replaceAll(':', '.');
  if (id.endsWith(component.name.toLowerCase())) return { type, consumable: specOf(component, 'mesh.consumable') };

  const children = listOf(specOf(component, 'components')).filter(isMapping);
  const child = children.find((it) => textOf(it.id) === text || id.endsWith(`.${segmentOf(textOf(it.name) ?? '')}`));
  return (
    child && { type: landscape.typeWithId('componenttype', textOf(child.kind)) ?? type, consumable: child.consumable }
  );
}
