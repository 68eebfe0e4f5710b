import { parseJsonAside } from '../clients/yaml/readYamlAside.js';
import { InputError } from '../core/errors.js';
import type { DocumentLimits } from '../core/yaml/documentLimits.js';

export async function readBody(text: string, limits: DocumentLimits): Promise<unknown> {
  if (text === '') return undefined;
  const { documents, findings } = await parseJsonAside(text, limits);
  const [fault] = findings;
  if (fault) throw new InputError(fault.message, { fix: fault.fix });
  return documents[0]?.value;
}
