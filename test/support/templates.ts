import { membersOf } from '../../core/forms/form.js';

export const fetchStep = (values = {}, input = {}) => ({
  id: 'fetch',
  action: 'fetch:template',
  input: { url: './skeleton', values, ...input },
});

export const publishSteps = (repoUrl, input = {}) => [
  { id: 'publish', action: 'witboostMeshComponent:publish:gitlab', input: { repoUrl, ...input } },
  {
    id: 'register',
    action: 'catalog:register',
    input: { repoContentsUrl: '${{ steps.publish.output.repoContentsUrl }}' },
  },
];

/** A template whose form has one page with these fields. */
export const templateWith = (name, properties, steps, spec = {}) => ({
  apiVersion: 'scaffolder.backstage.io/v1beta3',
  kind: 'Template',
  metadata: { name },
  spec: { generates: 'componenttype:default/storage', parameters: [{ properties }], steps, ...spec },
});

const PORT = 'urn:dmb:cmp:finance:cashflow:0:other';
const REFS = { domain: 'domain:finance', system: 'system:finance.cashflow.0', user: 'user:lead', group: 'group:team' };
const FORMATS = { email: 'team@example.com', date: '2026-01-31', 'date-time': '2026-01-31T08:00:00.000Z' };
const TEXTS = [
  'Daily Sales',
  'daily_sales',
  'dailysales',
  'daily-sales',
  '1',
  '1g',
  '1.0.0',
  '0 0 * * *',
  '/data',
  'gs://data/job.py',
];

/** Answers for any form: to each field, or only to those that are required. */
export function sampleAnswers(pages, { isFull }) {
  function answerAll(schema) {
    const answers = {};
    // An answer can reveal more fields.
    for (let round = 0; round < 4; round++) {
      for (const { name, field, isRequired } of membersOf(schema, answers)) {
        const isWanted = isFull || isRequired || field.properties || field.allOf;
        answers[name] ??= field.default || (isWanted ? answerOne(field) : undefined);
      }
    }
    return JSON.parse(JSON.stringify(answers));
  }

  function answerOne(field) {
    const picker = field['ui:field'] ?? '';
    const { allowedKinds, entities, multiSelection } = field['ui:options'] ?? {};
    const kind = allowedKinds?.[0].toLowerCase();
    const searched = entities?.[0].type.toLowerCase();
    if (picker === 'DescriptorPicker') return { label: 'orders', key: '0', value: { tableName: 'orders' } };
    if (/Identifier|EntitySelection|CustomUrl/.test(picker) || field.type === 'null') return undefined;
    if (picker === 'EntityPicker') return REFS[kind] ?? 'component:finance.cashflow.0.other';
    if (searched in REFS) return REFS[searched];
    if (/Identities|AccessControlList/.test(picker)) return [REFS.user];
    if (/Relations|Components|ReadsFrom|EntitySearch/.test(picker))
      return field.type === 'array' || multiSelection ? [PORT] : PORT;
    if (picker === 'UrlPicker') return 'https://example.com/repository';
    if (picker === 'PathPicker') return '/data';
    if (field.enum) return field.enum[0];
    if (field.type === 'array') {
      const item = answerOne(field.items ?? {});
      return item === undefined ? [] : field.minItems === 2 ? [item, field.items.enum?.[1] ?? `${item} too`] : [item];
    }
    if (field.type === 'object' || field.properties) return answerAll(field);
    if (field.type === 'boolean') return true;
    if (field.type === 'integer' || field.type === 'number') return field.minimum ?? 1;
    const pattern = new RegExp(field.validation?.regularExpression ?? field.pattern ?? '');
    return FORMATS[field.format] ?? TEXTS.find((text) => pattern.test(text) && text.length <= (field.maxLength ?? 99));
  }

  return answerAll({ allOf: [pages].flat().filter((page) => !page.environmentParameters) });
}
