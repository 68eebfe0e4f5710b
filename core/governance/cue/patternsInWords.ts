/** The regular expressions in a violation's message, in words for a page. */
import { oneOf } from './describeWanted.js';

/** A stretch of a message. Where it says what a pattern wants, it has that pattern. */
export interface Stretch {
  text: string;
  pattern?: string;
}

const DEMAND = /text that (matches|does not match) the pattern ("(?:[^"\\]|\\.)*"|#".*?"#)/;
const LITERAL = /^(?:[^\\.^$*+?()[\]{}|]|\\[^\w])+$/;
const CLASS = String.raw`\[((?:a-z|A-Z|0-9|[_. ]|\\[.-])+-?)\]`;
const OF_CLASSES = new RegExp(String.raw`^\^(?:${CLASS})?${CLASS}[*+]\$$`);
const CHARACTERS = new Map(
  Object.entries({ 'a-z': 'small letters', 'A-Z': 'capitals', '0-9': 'digits', ' ': 'spaces' }),
);

export function patternsInWords(message: string): Stretch[] {
  const found = DEMAND.exec(message);
  if (!found) return [{ text: message }];
  const [demand, verb, quoted = ''] = found;
  const pattern = quoted.startsWith('#') ? quoted.slice(2, -2) : quoted.slice(1, -1).replaceAll(/\\([\\"])/g, '$1');
  const words = literalsIn(pattern) ?? classesIn(pattern);
  const wanted = words ?? 'text in the form that the policy describes';
  return [
    { text: message.slice(0, found.index) },
    { text: verb === 'matches' ? wanted : `anything but ${wanted}`, pattern },
    ...patternsInWords(message.slice(found.index + demand.length)),
  ];
}

/** Fixed text with at most one choice in it, such as `^(user|group):.+`. */
function literalsIn(pattern: string): string | undefined {
  const [, anyCase, start, body = '', more, end] = /^(\(\?i\))?(\^)?(.*?)(\.[*+])?(\$)?$/s.exec(pattern) ?? [];
  const [, before = '', choice, after = ''] = /^([^()|]*)\((?:\?:)?([^()]+)\)([^()|]*)$/.exec(body) ?? [];
  // Without brackets, an anchor holds for one side of a choice only.
  const bare = (start ?? more ?? end) ? [body] : body.split('|');
  const texts = choice?.split('|').map((it) => before + it + after) ?? bare;
  if (!texts.every((it) => LITERAL.test(it))) return undefined;

  const listed = oneOf(texts.map((it) => `"${it.replaceAll(/\\(.)/g, '$1')}"`));
  const isClosed = end !== undefined && more === undefined;
  const begun = isClosed ? listed : `text that begins with ${listed}`;
  const words = start ? begun : `text that ${isClosed ? 'ends with' : 'contains'} ${listed}`;
  return `${words}${more === '.+' ? ' and goes on' : ''}${anyCase ? ', in upper or lower case' : ''}`;
}

/** Text of certain characters, such as `^[a-z][a-z0-9_]*$`. */
function classesIn(pattern: string): string | undefined {
  const [, first, rest] = OF_CLASSES.exec(pattern) ?? [];
  if (rest === undefined) return undefined;
  return first === undefined
    ? `text with nothing but ${charactersOf(rest)}`
    : `text that begins with ${charactersOf(first)}, and goes on with nothing but ${charactersOf(rest)}`;
}

function charactersOf(set: string): string {
  return oneOf((set.match(/a-z|A-Z|0-9|[^\\]/g) ?? []).map((it) => CHARACTERS.get(it) ?? `"${it}"`));
}
