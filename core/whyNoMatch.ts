/** Each try runs the pattern again, so a long text gets no explanation. */
const LONGEST = 200;

/** A sentence on what keeps a text from matching, found by trying the usual mends. Nothing if none of them helps. */
export function whyNoMatch(text: string, pattern: RegExp): string | undefined {
  if (text.length > LONGEST) return undefined;
  const matches = (other: string) => other !== '' && other.search(pattern) >= 0;
  if (text.trim() === '') return 'It may not be empty';
  if (matches(text.trim())) return 'It may not begin or end with a space';
  if (matches(text.toLowerCase())) return 'It must be in small letters';
  if (matches(text.toUpperCase())) return 'It must be in capitals';
  if (!/^\p{L}/u.test(text) && ['a', 'A'].some((letter) => matches(letter + text)))
    return 'It must begin with a letter';

  const signs = [...new Set(text.match(/[^a-z\d]/giu))];
  const without = (some: string[]) => some.reduce((rest, sign) => rest.replaceAll(sign, ''), text.toLowerCase());
  if (signs.length > 0 && matches(without(signs))) {
    const refused = signs.filter((sign) => !matches(without(signs.filter((other) => other !== sign))));
    if (refused.length > 0)
      return `It may not hold ${refused.map((it) => (it === ' ' ? 'a space' : `"${it}"`)).join(' or ')}`;
  }
  return undefined;
}
