import { NumberLiteral } from './data.js';

const DECIMAL = /^([-+]?)(\d*)(\.\d*)?(?:[eE]([-+]?)(\d+))?$/;

/**
 * Reads an unquoted scalar that YAML 1.2 takes for a number, so that no digit of it is lost.
 * Two kinds are text, because nobody means them as quantities: digits after a leading zero (an account number, which
 * YAML 1.1 would even read as octal), and a version such as `1.10` that would shrink to `1.1`.
 */
export function readNumber(source: string, key: string | undefined): number | string | NumberLiteral {
  if (/^[-+]?0\d/.test(source)) return source;
  if (/^0[xo]/.test(source)) return readNumber(BigInt(source).toString(), key);

  const parts = DECIMAL.exec(source);
  if (!parts) return new NumberLiteral(source.toLowerCase().replace('+', ''));
  if (String(Number(source)) === source && !/e/i.test(source)) return Number(source);
  if (key !== undefined && /versions?$/i.test(key)) return source;

  const [, sign, whole, fraction, exponentSign, exponent] = parts;
  const text = [
    sign === '-' ? '-' : '',
    whole || '0',
    // YAML 1.1 reads an exponent as a number only after a fraction, and only with a sign.
    (fraction ?? exponent) === undefined ? '' : (fraction ?? '.').padEnd(2, '0'),
    exponent === undefined ? '' : `e${exponentSign || '+'}${exponent}`,
  ].join('');
  return String(Number(text)) === text ? Number(text) : new NumberLiteral(text);
}
