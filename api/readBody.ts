import { InputError, messageOf } from '../core/errors.js';
import { type DocumentLimits, excessOfJson } from '../core/yaml/documentLimits.js';

export function readBody(text: string, limits: DocumentLimits): unknown {
  refuseLargeJson(text, limits);
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch (error) {
    throw new InputError(`The body is not JSON: ${messageOf(error)}`);
  }
}

export function refuseLargeJson(text: string, limits: DocumentLimits): void {
  const excess = excessOfJson(text, limits);
  if (excess) throw new InputError(excess.message, { fix: excess.fix });
}
