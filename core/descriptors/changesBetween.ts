import { shorten } from '../redact.js';
import { type Data, NumberLiteral, toPlain } from '../yaml/data.js';
import { diffData } from '../yaml/diffData.js';
import { writeJson } from '../yaml/json.js';
import type { Change } from './schemas.js';
import { shortDiffOf } from './shortDiffOf.js';

const LONGEST_VALUE = 2000;

/** The fields that differ, for people to read: a very long value is cut, and an exact number is given as text. */
export function changesBetween(before: Data, after: Data): Change[] {
  return diffData(before, after).map((difference) => ({
    path: difference.path,
    ...(difference.before !== undefined && { before: shown(difference.before) }),
    ...(difference.after !== undefined && { after: shown(difference.after) }),
    ...diffOfTexts(difference.before, difference.after),
  }));
}

/** It is made here, since the values that are kept may be cut before the place where they differ. */
function diffOfTexts(before: Data = '', after: Data = ''): Pick<Change, 'diff'> {
  if (typeof before !== 'string' || typeof after !== 'string') return {};
  return before.includes('\n') || after.includes('\n') ? { diff: shortDiffOf(before, after) } : {};
}

function shown(value: Data): unknown {
  if (value instanceof NumberLiteral) return value.text;
  const text = typeof value === 'string' ? value : writeJson(value);
  return text.length > LONGEST_VALUE ? shorten(text, LONGEST_VALUE) : toPlain(value);
}
