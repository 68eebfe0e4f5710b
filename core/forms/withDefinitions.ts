import { type Answers, isAnswers } from './form.js';
import { answerAt } from './values.js';

/** In characters. Definitions that each use the next one twice would double the form at every step. */
const MOST_COPIED = 1_000_000;
const DEEPEST = 10;

/**
 * A form's pages with each `$ref` replaced by what it points at in its page. Keywords beside it win. One that leads
 * nowhere, into itself or beyond the limits stays, and `readPages` warns of it.
 */
export function withDefinitions(parameters: unknown): unknown {
  let copied = 0;

  function expand(value: unknown, page: Answers, trail: unknown[]): unknown {
    if (Array.isArray(value)) return value.map((item) => expand(item, page, trail));
    if (!isAnswers(value)) return value;
    const own = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, expand(item, page, trail)]));
    const target = targetOf(value.$ref, page);
    if (!target || trail.includes(target) || trail.length === DEEPEST || copied > MOST_COPIED) return own;
    copied += JSON.stringify(target).length;
    const { $ref, ...beside } = own;
    return { ...(expand(target, page, [...trail, target]) as Answers), ...beside };
  }

  function expandPage(page: unknown): unknown {
    if (!isAnswers(page)) return page;
    const { definitions, $defs, ...rest } = page;
    return expand(rest, page, []);
  }

  return Array.isArray(parameters) ? parameters.map(expandPage) : expandPage(parameters);
}

function targetOf(pointer: unknown, page: Answers): Answers | undefined {
  if (typeof pointer !== 'string' || !pointer.startsWith('#/')) return undefined;
  const keys = pointer.split('/').map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
  return [answerAt(page, keys.slice(1))].find(isAnswers);
}
