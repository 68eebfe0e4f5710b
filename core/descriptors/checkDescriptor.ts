import type { Finding, Path } from '../findings.js';
import { dependencyOrder } from '../graphs/dependencyOrder.js';
import { suggest } from '../suggest.js';
import { keyOf, parseUrn, shortNameOf } from '../urn.js';
import { describeType, isMapping, textOf, valueAt } from '../yaml/data.js';
import { dependenciesOf } from './dependenciesOf.js';
import { type Descriptor, type Part, partsOf } from './descriptor.js';
import { findPlaceholders } from './findPlaceholders.js';
import { readTrigger } from './trigger.js';

/** A finding whose severity can depend on why the descriptor is read. `blocker` stops a deployment, and nothing else. */
export interface Flaw extends Omit<Finding, 'severity'> {
  severity: Finding['severity'] | 'blocker';
}

const SYSTEM_FIELDS = ['id', 'name', 'kind', 'version', 'environment'];
const COMPONENT_FIELDS = ['id', 'name', 'infrastructureTemplateId'];
const LONGEST_ID = 500;

/** Asks only for what the coordinator needs. Stricter rules are for policies. */
export function checkDescriptor(descriptor: Descriptor, maxComponents: number): Flaw[] {
  const { system, components } = descriptor;
  if (components.length > maxComponents) {
    const message = `The product has ${components.length} components, and the limit is ${maxComponents}`;
    const fix = 'Split the product, or raise the setting limits.components.';
    return [{ severity: 'error', code: 'descriptor.too-many-components', message, fix, path: ['components'] }];
  }
  return [
    ...SYSTEM_FIELDS.flatMap((field) => requireText(system, field)),
    ...(system.fields.infrastructureTemplateId ? requireText(system, 'infrastructureTemplateId') : []),
    ...(system.fields.components == null ? [missing(system, 'components')] : []),
    ...components.flatMap((component) => [
      ...COMPONENT_FIELDS.flatMap((field) => requireText(component, field)),
      ...checkConventions(component),
      ...checkDependsOnShape(component),
      ...readTrigger(component).findings,
    ]),
    ...partsOf(descriptor).flatMap((part) => [...checkComponentList(part), ...checkInfo(part)]),
    ...findDuplicates(descriptor),
    ...findDanglingDependencies(descriptor),
    ...findCycles(components),
    ...findPlaceholders(descriptor.root),
  ];
}

function labelOf(part: Part): string {
  if (part.path.length === 0) return 'The data product';
  return part.id || part.name ? `Component "${part.id || part.name}"` : 'This component';
}

function missing(part: Part, field: string): Flaw {
  const others = Object.keys(part.fields).filter((key) => key !== field);
  const near = field.length > 4 ? suggest(field, others) : others.find((key) => key.toLowerCase() === field);
  const purpose = field === 'infrastructureTemplateId' ? ': the id of the tech adapter that provisions it' : '';
  return {
    severity: 'blocker',
    code: 'descriptor.missing-field',
    message: `${labelOf(part)} has no "${field}"`,
    fix: near ? `Rename "${near}" to "${field}".` : `Add "${field}"${purpose}.`,
    path: [...part.path, field],
  };
}

function wrongType(part: Part, at: Path, problem: { expected: string; found: string; fix: string }): Flaw {
  const message = `${labelOf(part)}: "${String(at[0])}" must be ${problem.expected}, but holds ${problem.found}`;
  return { severity: 'error', code: 'descriptor.wrong-type', message, fix: problem.fix, path: [...part.path, ...at] };
}

function requireText(part: Part, field: string): Flaw[] {
  const value = part.fields[field];
  const text = textOf(value);
  if (text === undefined) {
    if (value == null || typeof value === 'string') return [missing(part, field)];
    return [
      wrongType(part, [field], { expected: 'text', found: describeType(value), fix: 'Write it as quoted text.' }),
    ];
  }
  if (text.length <= LONGEST_ID && !/[\p{Cc}\p{Cs}]/u.test(text.trimEnd())) return [];
  const expected = `one line of at most ${LONGEST_ID} characters`;
  return [wrongType(part, [field], { expected, found: 'more, or a control character', fix: 'Shorten or retype it.' })];
}

/** The coordinator can do without these, but most adapters cannot. */
function checkConventions(component: Part): Flaw[] {
  const flaws: Flaw[] = [];
  if (component.kind === undefined) {
    flaws.push({
      severity: 'warning',
      code: 'descriptor.missing-kind',
      message: `${labelOf(component)} has no "kind", by which adapters choose how to provision it`,
      fix: 'Add "kind", such as storage, workload or outputport.',
      path: [...component.path, 'kind'],
    });
  }
  const urn = parseUrn(component.id);
  if (urn?.type === 'cmp' && urn.segments.length < 4) {
    flaws.push({
      severity: 'warning',
      code: 'descriptor.short-urn',
      message: `The component id "${component.id}" is too short for a URN: it has ${urn.segments.length + 3} of 7 segments`,
      fix: 'Write it as urn:dmb:cmp:<domain>:<product>:<major version>:<component>.',
      path: [...component.path, 'id'],
    });
  }
  return flaws;
}

function checkDependsOnShape(component: Part): Flaw[] {
  const { dependsOn } = component.fields;
  const problem = {
    expected: 'a list of component ids',
    fix: 'Write one "- <component id>" per line, or [] for none.',
  };
  if (dependsOn == null || dependsOn === '') return [];
  if (!Array.isArray(dependsOn))
    return [wrongType(component, ['dependsOn'], { ...problem, found: describeType(dependsOn) })];
  return dependsOn.flatMap((entry, index) =>
    textOf(entry) === undefined && entry !== null && typeof entry !== 'string'
      ? [wrongType(component, ['dependsOn', index], { ...problem, found: describeType(entry) })]
      : [],
  );
}

function checkComponentList(part: Part): Flaw[] {
  const { components } = part.fields;
  const problem = { expected: 'a list of mappings', fix: 'Start each component with "- id: <its id>".' };
  if (components == null) return [];
  if (!Array.isArray(components))
    return [wrongType(part, ['components'], { ...problem, found: describeType(components) })];
  return components.flatMap((entry, index) =>
    isMapping(entry) ? [] : [wrongType(part, ['components', index], { ...problem, found: describeType(entry) })],
  );
}

/** Whether a part carries what adapters answered, as a descriptor copied from a deployment does. */
export function hasResults(fields: Part['fields']): boolean {
  return ['publicInfo', 'privateInfo'].some((key) => valueAt(fields, 'info', key) !== undefined);
}

function checkInfo(part: Part): Flaw[] {
  if (!hasResults(part.fields)) return [];
  const message = `${labelOf(part)} has "info", which is ignored: it is filled in from what its adapter answers`;
  return [
    {
      severity: 'warning',
      code: 'descriptor.info-ignored',
      message,
      fix: 'Remove "info".',
      path: [...part.path, 'info'],
    },
  ];
}

function findDuplicates(descriptor: Descriptor): Flaw[] {
  const seen = new Set<string>();
  return partsOf(descriptor).flatMap(({ id, key, path }): Flaw[] => {
    const repeated = key !== '' && seen.has(key);
    seen.add(key);
    if (!repeated) return [];
    const fix = 'Give each component its own id. Ids that differ only in case are the same id.';
    const message = `The id "${id}" is used more than once`;
    return [{ severity: 'blocker', code: 'descriptor.duplicate-id', message, fix, path: [...path, 'id'] }];
  });
}

function findDanglingDependencies({ components }: Descriptor): Flaw[] {
  const keys = new Set(components.map(({ key }) => key));
  const idsByShortName = new Map(components.map(({ id }) => [shortNameOf(id), id]));
  let suggestionsLeft = 50; // Each one compares with every component.
  return components.flatMap((component) =>
    component.dependsOn.flatMap((id, index): Flaw[] => {
      if (keys.has(keyOf(id))) return [];
      const near = suggestionsLeft-- > 0 ? suggest(shortNameOf(id), idsByShortName.keys()) : undefined;
      return [
        {
          severity: 'blocker',
          code: 'descriptor.unknown-dependency',
          message: `${labelOf(component)} depends on "${id}", which is not a component of this data product`,
          fix: near
            ? `Did you mean "${idsByShortName.get(near) ?? near}"?`
            : 'Add that component, or remove the entry. Components of other products belong in "readsFrom".',
          path: [...component.path, 'dependsOn', index],
        },
      ];
    }),
  );
}

function findCycles(components: Part[]): Flaw[] {
  const byKey = new Map(components.map((component) => [component.key, component]));
  return dependencyOrder(dependenciesOf(components)).cycles.map((cycle) => {
    const members = cycle.flatMap((key) => byKey.get(key) ?? []);
    return {
      severity: 'error',
      code: 'descriptor.dependency-cycle',
      message: `"dependsOn" forms a cycle: ${members.map(({ id }) => id).join(' -> ')}`,
      fix: 'Remove one of these dependencies, so that some component can go first.',
      path: [...(members[0]?.path ?? []), 'dependsOn'],
    };
  });
}
