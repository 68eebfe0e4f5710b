import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { InputError } from '../errors.js';

/** Decodes a file by the web's standard: as UTF-8, unless its byte order mark says UTF-16. Other bytes are refused. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = legacyHookDecode(bytes);
  const replaced = text.indexOf('\uFFFD');
  // A file may itself hold the character that stands for bad bytes.
  if (replaced < 0 || Buffer.from(bytes).includes(text)) return text;

  const line = text.slice(0, replaced).split('\n').length;
  const finding = { message: 'This line is not UTF-8 text', fix: 'Save the file as UTF-8.' };
  throw new InputError(`${file} is not UTF-8 text`, {
    findings: [{ severity: 'error', code: 'yaml.encoding', file, line, ...finding }],
  });
}
