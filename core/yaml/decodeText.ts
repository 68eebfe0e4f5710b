import { InputError } from '../errors.js';

/** Decodes a file as UTF-8, or as the UTF-16 that Windows tools write. It refuses to guess at anything else. */
export function decodeText(bytes: Uint8Array, file: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    const lenient = new TextDecoder().decode(bytes);
    const line = lenient.slice(0, Math.max(0, lenient.indexOf('\uFFFD'))).split('\n').length;
    const finding = { message: 'This line is not UTF-8 text', fix: 'Save the file as UTF-8.' };
    throw new InputError(`${file} is not UTF-8 text`, {
      cause,
      findings: [{ severity: 'error', code: 'yaml.encoding', file, line, ...finding }],
    });
  }
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
