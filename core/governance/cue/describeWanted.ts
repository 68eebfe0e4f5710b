/** CUE's constraints in plain words. */
import { shorten } from '../../redact.js';

const TYPES: Record<string, string> = {
  string: 'text',
  bytes: 'text',
  int: 'a whole number',
  float: 'a number with a decimal point',
  number: 'a number',
  bool: 'true or false',
  struct: 'a mapping',
  list: 'a list',
  null: 'null',
  _: 'any value',
};

const PHRASES: [RegExp, string][] = [
  [/^=~ ?"\(\?i\)\^\(?([\w -]+)\)?\$"$/, '"$1", in upper or lower case'],
  [/^=~ ?(.*)/s, 'text that matches the pattern $1'],
  [/^!~ ?(.*)/s, 'text that does not match the pattern $1'],
  [/^!= ?""$/, 'text that is not empty'],
  [/^!= ?(.*)/s, 'anything but $1'],
  [/^<= ?(.*)/, 'at most $1'],
  [/^>= ?(.*)/, 'at least $1'],
  [/^< ?(.*)/, 'less than $1'],
  [/^> ?(.*)/, 'more than $1'],
  [/^strings\.MinRunes\((\d+)\)/, 'text of at least $1 characters'],
  [/^strings\.MaxRunes\((\d+)\)/, 'text of at most $1 characters'],
  [/^strings\.HasPrefix\((.*)\)/, 'text that begins with $1'],
  [/^strings\.HasSuffix\((.*)\)/, 'text that ends with $1'],
  [/^strings\.Contains\((.*)\)/, 'text that contains $1'],
  [/^list\.MinItems\((\d+)\)/, 'a list of $1 or more items'],
  [/^list\.MaxItems\((\d+)\)/, 'a list of $1 or fewer items'],
  [/^list\.Contains\((.*)\)/, 'a list that contains $1'],
  [/^list\.UniqueItems.*/, 'a list with no item twice'],
  [/^struct\.MinFields\((\d+)\)/, 'a mapping of $1 or more fields'],
  [/^struct\.MaxFields\((\d+)\)/, 'a mapping of $1 or fewer fields'],
  [/^\{.*/s, 'a mapping'],
  [/^\[.*/s, 'a list'],
];

export function describeWanted(constraint: string): string {
  const choices = splitAt(constraint, '|').map((it) => it.trim());
  if (choices.length > 1) return oneOf(choices.map(describeWanted));
  const demands = splitAt(constraint, '&').map((it) => it.trim());
  if (demands.length > 1) {
    const telling = demands.filter((it) => it !== 'string');
    return telling.map(describeWanted).join(', and ');
  }
  const bare = constraint.replace(/^\*/, '');
  if (/^\(.*\)$/s.test(bare)) return describeWanted(bare.slice(1, -1));
  if (Object.hasOwn(TYPES, bare)) return TYPES[bare] ?? bare;
  const [pattern, words = ''] = PHRASES.find(([it]) => it.test(bare)) ?? [];
  return shorten(pattern ? bare.replace(pattern, words) : bare, 400);
}

export function oneOf(choices: string[]): string {
  const distinct = [...new Set(choices)];
  return [distinct.slice(0, -1).join(', '), distinct.at(-1)].filter(Boolean).join(' or ');
}

/** Splits outside of quotes and brackets. */
export function splitAt(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let depth = 0;
  let isQuoted = false;
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (isQuoted && character === '\\') at++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character)) depth--;
    else if (depth === 0 && text.startsWith(separator, at)) {
      parts.push(text.slice(start, at));
      start = at + separator.length;
    }
  }
  return [...parts, text.slice(start)];
}
