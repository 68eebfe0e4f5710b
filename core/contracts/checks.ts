/** A guardian's report as a tree. Whatever does not fit Witboost's schema for it is left out here, and still stored. */
import { type Data, entriesOf, isMapping, textOf, valueAt } from '../yaml/data.js';
import { mappingsIn } from './standards.js';

export interface Check {
  name: string;
  description: string | undefined;
  /** A section holds if all its checks do. */
  compliant: boolean;
  issues: string[];
  /** The ids of the promises that it gives a verdict on. */
  promises: string[];
  /** The ids of those that it names without a verdict. Its issues say why it has none. */
  untested: string[];
  children: Check[];
}

const DEEPEST = 20;

/** One section for the contract itself, called `root`, and one for each subcomponent. */
export function checksOf(details: unknown): Check[] {
  const results = valueAt(details as Data, 'results');
  return (isMapping(results) ? entriesOf(results) : []).map(([key, children]) => checkOf({ key, children }, 0));
}

export function summaryOf(details: unknown): string | undefined {
  return textOf(valueAt(details as Data, 'notes', 'errorSummary', 'message'));
}

function checkOf(
  { key, name, description, compliant, issues, promises, children }: Record<string, Data | undefined>,
  depth: number,
): Check {
  const inner = depth < DEEPEST ? mappingsIn(children).map((child) => checkOf(child, depth + 1)) : [];
  const hasVerdict = typeof compliant === 'boolean';
  return {
    name: textOf(name) ?? textOf(key) ?? '?',
    description: textOf(description),
    compliant: hasVerdict ? compliant : inner.every((child) => child.compliant),
    issues: textsIn(issues),
    promises: hasVerdict ? textsIn(promises) : [],
    untested: hasVerdict || inner.length > 0 ? [] : textsIn(promises),
    children: inner,
  };
}

function textsIn(list: Data | undefined): string[] {
  return Array.isArray(list) ? list.flatMap((item) => textOf(item) ?? []) : [];
}
