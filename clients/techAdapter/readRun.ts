import { Check } from 'typebox/value';
import { type Redact, shorten } from '../../core/redact.js';
import { RunCheck, type RunOutcome, TableRows } from '../../core/runs/protocol.js';
import { isMapping, itemsOf, type Mapping, toPlain } from '../../core/yaml/data.js';

const MOST_ITEMS = 2_000;
const LONGEST_TEXT = 1_000;

/** What an answer says of its run, fit to store. An entry that does not fit the protocol is left out. */
export function outcomeIn({ run }: Mapping, redact: Redact): RunOutcome | undefined {
  if (!isMapping(run)) return undefined;
  const clean = (text: string) => shorten(redact(text), LONGEST_TEXT);
  const rows = itemsOf(run.rows)
    .map(toPlain)
    .filter((it) => Check(TableRows, it));
  const checks = itemsOf(run.checks)
    .map(toPlain)
    .filter((it) => Check(RunCheck, it))
    // Where there are too many, the failures are the ones to keep.
    .sort((a, b) => Number(a.passed) - Number(b.passed));
  return {
    rows: run.rows
      ? rows.slice(0, MOST_ITEMS).map(({ table, written, deleted }) => ({ table: clean(table), written, deleted }))
      : undefined,
    checks: run.checks
      ? checks.slice(0, MOST_ITEMS).map(({ name, passed, port, message, promises }) => {
          return { name: clean(name), passed, port: port && clean(port), message: message && clean(message), promises };
        })
      : undefined,
    withheld: run.withheld === true || undefined,
  };
}
