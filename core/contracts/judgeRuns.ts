/** What runs say of a contract: the checks of each port's last batch, and whether that batch is fresh enough. */
import type { Part } from '../descriptors/descriptor.js';
import { keyOf } from '../urn.js';
import { type Data, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import { summaryOf } from './checks.js';
import { freshnessColumnOf, freshnessLevelOf, promisedFreshness } from './promisedFreshness.js';

export interface RunVerdict {
  /** The key of the contract, or of its subcomponent. */
  port: string;
  source: 'check' | 'freshness';
  name: string;
  passed: boolean;
  message?: string;
  promises: string[];
  /** When it no longer holds, in milliseconds since 1970. A late port stays late until a run comes. */
  until?: number;
}

const SECTIONS = { check: 'Checks of the last run', freshness: 'Refreshes' };
const LATEST_TIME = Date.UTC(9999, 0);
const ISSUES_SUMMARISED = 3;

/** Nothing, if the port promises no freshness, or names a column for it: only a guardian can read that. */
export function judgeFreshness({ key, fields }: Part, refreshedAt: Date, now: number): RunVerdict | undefined {
  const level = freshnessLevelOf(fields);
  const allowed = promisedFreshness(fields);
  if (!level || allowed === undefined || freshnessColumnOf(fields) !== undefined) return undefined;
  const verdict = { port: key, source: 'freshness' as const, name: 'Freshness', promises: [level.id] };
  const until = Math.min(refreshedAt.getTime() + allowed, LATEST_TIME);
  if (until > now) return { ...verdict, passed: true, until };
  const promised = [level.source?.value, level.source?.unit].flatMap((it) => textOf(it) ?? []).join(' ');
  const message = `No run has refreshed it since ${refreshedAt.toISOString()}, and its data may be ${promised} old at most`;
  return { ...verdict, passed: false, message };
}

export function healthOfRuns(verdicts: readonly RunVerdict[]): 'compliant' | 'violated' | undefined {
  if (verdicts.length === 0) return undefined;
  return verdicts.every(({ passed }) => passed) ? 'compliant' : 'violated';
}

/** The first things that are wrong, if any. */
export function summaryOfRuns(verdicts: readonly RunVerdict[]): string | undefined {
  const failed = verdicts.filter(({ passed }) => !passed).slice(0, ISSUES_SUMMARISED);
  return failed.map(({ name, message = 'It failed' }) => `${name}: ${message}`).join('; ') || undefined;
}

/** The `details` of a guardian's report on the contract `key`, if there is one, with the verdicts as further sections. */
export function withRunVerdicts(details: unknown, key: string, verdicts: readonly RunVerdict[]): unknown {
  if (verdicts.length === 0) return details;
  const report = mappingOf(details as Data);
  const results = { ...mappingOf(report.results) };
  for (const port of new Set(verdicts.map((it) => it.port))) {
    const place = Object.keys(results).find((it) => keyOf(it) === port) ?? (port === key ? 'root' : port);
    const reported = valueAt(results, place);
    const own = verdicts.filter((it) => it.port === port);
    results[place] = [...(Array.isArray(reported) ? reported : []), ...sectionsOf(own)];
  }
  const message = [summaryOf(details), summaryOfRuns(verdicts)].filter(Boolean).join('; ');
  return { ...report, results, ...(message && { notes: { ...mappingOf(report.notes), errorSummary: { message } } }) };
}

function sectionsOf(verdicts: RunVerdict[]): Mapping[] {
  return Object.entries(SECTIONS).flatMap(([source, name]) => {
    const children = verdicts.filter((it) => it.source === source).map(leafOf);
    return children.length > 0 ? { key: `run-${source}`, name, children } : [];
  });
}

function leafOf({ name, passed, message, promises }: RunVerdict): Mapping {
  return { key: name, name, compliant: passed, issues: !passed && message ? [message] : [], promises };
}

function mappingOf(value: Data | undefined): Mapping {
  return isMapping(value) ? value : {};
}
