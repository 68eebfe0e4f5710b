import { type Entity, listOf, specOf, TYPE_KINDS } from '../catalog/entity.js';
import type { Finding } from '../findings.js';
import { suggest } from '../suggest.js';
import { type Data, isMapping, textOf } from '../yaml/data.js';

interface Rule {
  /** Without these the entity has no place in the landscape. */
  required?: string[];
  /** These are asked for, but nothing breaks without them. */
  expected?: string[];
  flags?: string[];
  lists?: string[];
  /** Lists that real templates also write as their one item. */
  references?: string[];
}

const RULES = new Map<string, Rule>(
  Object.entries({
    taxonomy: { required: ['enabled'], flags: ['enabled'] },
    systemtype: {
      required: ['resourceTypeId', 'belongsTo', 'partOfDomain'],
      flags: ['shoppable'],
      lists: ['partiallyDeployableIn'],
    },
    componenttype: {
      required: ['resourceTypeId', 'partOfSystem'],
      flags: ['consumable', 'shoppable'],
      lists: ['readsFrom'],
    },
    domain: { expected: ['owner', 'mesh.name'] },
    system: { required: ['domain'], expected: ['mesh.name', 'mesh.version'], flags: ['mesh.shoppable'] },
    component: {
      required: ['system'],
      expected: ['owner', 'lifecycle', 'mesh.name', 'mesh.version'],
      flags: ['mesh.consumable', 'mesh.shoppable'],
      lists: ['mesh.readsFrom', 'components'],
      references: ['mesh.dependsOn'],
    },
    resource: { expected: ['owner', 'type', 'mesh.name'] },
  }),
);

/** Fields of a type that name another, here or in the Data Platform Shaper. */
const NAMES = ['variantOf', 'shaperType', 'shaperTarget'];

export function checkFields(entity: Entity): Finding[] {
  const { required = [], expected = [], flags = [], lists = [], references = [] } = RULES.get(entity.kind) ?? {};
  const isAbsent = (field: string) => (specOf(entity, field) ?? '') === '';
  const absent =
    (severity: Finding['severity']) =>
    (field: string): Finding => ({
      severity,
      code: 'entity.missing-field',
      path: ['spec', ...field.split('.')],
      message: `The ${entity.kind} "${entity.name}" has no spec.${field}`,
      fix: `Add ${field
        .split('.')
        .reverse()
        .map((key) => `"${key}"`)
        .join(' under ')} under "spec".`,
    });
  const misshapen = (
    fields: string[],
    what: string,
    fits: (value: Data) => boolean,
    severity: Finding['severity'] = 'error',
  ) =>
    fields
      .filter((field) => !isAbsent(field) && !fits(specOf(entity, field) ?? null))
      .map((field): Finding => {
        const path = ['spec', ...field.split('.')];
        const given = JSON.stringify(specOf(entity, field));
        return {
          severity,
          code: 'entity.wrong-type',
          path,
          message: `spec.${field} is ${given}`,
          fix: `Write ${what}.`,
        };
      });

  return [
    ...checkKind(entity),
    ...required.filter(isAbsent).map(absent('error')),
    ...[...expected, ...(fetchesTemplate(entity) ? ['generates'] : [])].filter(isAbsent).map(absent('warning')),
    ...misshapen(flags, 'true or false', (value) => typeof value === 'boolean'),
    ...misshapen(TYPE_KINDS.includes(entity.kind) ? NAMES : [], 'one name', (value) => typeof value === 'string'),
    ...misshapen(lists, 'a list', Array.isArray),
    ...misshapen(references, 'a list', (value) => Array.isArray(value) || typeof value === 'string'),
    ...misshapen(
      expected.filter((field) => field === 'mesh.version'),
      'three numbers, such as 1.0.0',
      isVersion,
      'warning',
    ),
  ];
}

/** Any kind is welcome, but one that is nearly ours is most often a slip. */
function checkKind({ kind }: Entity): Finding[] {
  const near = RULES.has(kind) || kind === 'domaintype' ? undefined : suggest(kind, [...RULES.keys()]);
  const message = `The kind "${kind}" means nothing to Meshwright`;
  return near
    ? [{ severity: 'warning', code: 'entity.unknown-kind', path: ['kind'], message, fix: `Did you mean "${near}"?` }]
    : [];
}

function isVersion(value: Data): boolean {
  return /^\d+\.\d+\.\d+(?:-.+)?$/.test(textOf(value) ?? '');
}

function fetchesTemplate(entity: Entity): boolean {
  const steps = entity.kind === 'template' ? listOf(specOf(entity, 'steps')) : [];
  return steps.some((step) => isMapping(step) && step.action === 'fetch:template');
}
