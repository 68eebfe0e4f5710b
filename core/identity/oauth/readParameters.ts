import { OAuthError } from './OAuthError.js';

export type Parameters = Partial<Record<string, string>>;

/** Reads a query or a form. As OAuth demands, an empty parameter is an absent one, and none may come twice. */
export function readParameters(text: string): Parameters {
  const entries = [...new URLSearchParams(text)].filter(([, value]) => value !== '');
  const parameters = Object.fromEntries(entries);
  if (Object.keys(parameters).length < entries.length)
    throw new OAuthError('invalid_request', 'A parameter is given twice');
  if (entries.some(([, value]) => value.includes('\0')))
    throw new OAuthError('invalid_request', 'A parameter holds a NUL');
  return parameters;
}
