import type { FormSchema } from './form.js';
import { readPages } from './readPages.js';

/** The key, among the answers, of those that are given once for each environment. */
export const PER_ENVIRONMENT = 'environmentParameters';

/** A whole form, whose parts are its pages. */
export interface Form extends FormSchema {
  allOf: FormSchema[];
}

/** A page that is marked `environmentParameters` holds its fields once for each environment. */
export function formOf(parameters: unknown, environments: readonly string[]): Form {
  const pages = readPages(parameters).pages.map((page) => {
    if (page[PER_ENVIRONMENT] !== true) return page;
    const { title, description, ...fields } = page;
    const copies = environments.map((name) => [name, { properties: {}, ...fields, title: name }] as const);
    const group = {
      properties: Object.fromEntries(copies),
      required: [...environments],
      'ui:options': { displayTitle: false },
    };
    return { title, description, properties: { [PER_ENVIRONMENT]: group }, required: [PER_ENVIRONMENT] };
  });
  return { allOf: pages };
}
