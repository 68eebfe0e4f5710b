/** A form that makes a product or a component asks for its parent: the domain, or the product. */
import { isAnswers, optionsOf } from './form.js';
import { kindNamedBy } from './pickers/derivedPickers.js';
import { pickerOf } from './pickers/pickers.js';
import { readPages } from './readPages.js';
import { answerAt } from './values.js';

/** The same form, in which the pickers of a parent offer only those that the user may add to. */
export function withUsableParents(parameters: unknown): unknown {
  const copy = structuredClone(parameters);
  const { fields } = readPages(copy);
  // The last that an identifier draws on is its own name.
  const parents = fields.flatMap(
    ({ field }) => (kindNamedBy(field) && pickerOf(field).sourcesOf?.(field).slice(0, -1)) || [],
  );
  for (const { field, path, names } of fields) {
    const written = answerAt(copy, path);
    if (parents.includes(names.join('.')) && isAnswers(written))
      written['ui:options'] = { ...optionsOf(field), showOnlyUsable: true };
  }
  return copy;
}
