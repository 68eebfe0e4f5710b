import { nameIn } from '../../core/catalog/refs.js';
import type { Finding } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { kindNamedBy } from '../../core/forms/pickers/derivedPickers.js';
import { readPages } from '../../core/forms/readPages.js';
import { findingAt } from '../../core/forms/shownFields.js';
import { answerAt, textFrom } from '../../core/forms/values.js';
import { api } from '../api.js';

/** Says on the page of an identifier what the run would say at its end: that the product is somebody else's. */
export async function checkAdmission(parameters: unknown, answers: Answers): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { field, names } of readPages(parameters).fields) {
    const identifier = kindNamedBy(field) && textFrom(answerAt(answers, names));
    const product = identifier && /^(?:[^.]+\.){2}\d+/.exec(nameIn(identifier))?.[0];
    if (!product || (await api('POST /forms/admission', { body: { product } })).isAdmitted) continue;
    const fix = 'Choose another name, or a domain or a product that you work on.';
    findings.push(
      findingAt(
        { label: field.title ?? 'The identifier', path: names },
        `lies in "${product}", which you may not work on`,
        { fix },
      ),
    );
  }
  return findings;
}
