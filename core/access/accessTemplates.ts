import { type Entity, listOf, specOf } from '../catalog/entity.js';
import { type Answers, type FormSchema, pagesOf } from '../forms/form.js';
import { readPages } from '../forms/readPages.js';
import { answerAt, parsePath, textFrom, withAnswer } from '../forms/values.js';
import { formIn } from '../templates/document.js';
import { isMapping, textOf, toPlain } from '../yaml/data.js';

export interface AccessTemplate {
  pages: FormSchema[];
  /** The input of its `access-request:send` step, as expressions. */
  input: unknown;
}

const DEFAULT_TEMPLATE: AccessTemplate = {
  pages: [
    {
      required: ['identities', 'motivation'],
      properties: {
        identities: {
          title: 'Who needs it',
          type: 'array',
          'ui:field': 'IdentitiesPicker',
          'ui:options': { allowedKinds: ['user', 'group', 'service'] },
        },
        motivation: { title: 'Reason', type: 'string', maxLength: 2000, 'ui:options': { multiline: true } },
      },
    },
  ],
  input: { identities: '${{ parameters.identities }}', fields: '${{ parameters }}', displayFields: [] },
};

/** One template for each technology among the ports: its own, else the company's general one, else ours. */
export function templatesFor(
  entities: readonly Entity[],
  useCaseTemplateIds: (string | undefined)[],
): AccessTemplate[] {
  const grants = entities.filter((entity) => textOf(specOf(entity, 'type')) === 'grant');
  const idsOf = (entity: Entity) => listOf(specOf(entity, 'useCaseTemplateId'));
  const general = grants.find((entity) => idsOf(entity).length === 0);
  const chosen = new Set(
    useCaseTemplateIds.map((id) => grants.find((entity) => id !== undefined && idsOf(entity).includes(id)) ?? general),
  );
  return [...chosen].map((entity) => {
    if (!entity) return DEFAULT_TEMPLATE;
    const step = listOf(specOf(entity, 'steps'))
      .filter(isMapping)
      .find(({ action }) => action === 'access-request:send');
    return {
      pages: pagesOf(formIn(entity)),
      input: toPlain(step?.input) ?? DEFAULT_TEMPLATE.input,
    };
  });
}

/**
 * What the forms' pickers read of a descriptor, so that a requester sees no more of it. Templates give the path in the
 * descriptor, or in the entity, where the same fields lie below `spec.mesh`.
 */
export function offeredPartsOf(descriptor: unknown, templates: AccessTemplate[]): Answers {
  const { fields } = readPages(templates.flatMap(({ pages }) => pages));
  const paths = fields.flatMap(({ field }) => (field.sourceType === 'descriptor' && textFrom(field.optionsAt)) || []);
  const valueAt = (path: string) => answerAt(descriptor, path) ?? answerAt({ spec: { mesh: descriptor } }, path);
  return paths.reduce((parts, path) => withAnswer(parts, parsePath(path), valueAt(path)), {});
}
