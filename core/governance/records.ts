/** Governance Decision Records: numbered Markdown files, one folder for each topic. */
import type { Finding } from '../findings.js';
import type { DecisionRecord } from './schemas.js';

export const RECORD_FILE = /(?:^|\/)(\d{4})-[^/]+\.md$/;

const LIFECYCLES: Record<string, DecisionRecord['lifecycle']> = {
  DRAFT: 'draft',
  APPROVED: 'approved',
  REJECTED: 'rejected',
};
const HISTORIES: Record<string, DecisionRecord['history']> = {
  NEW: 'new',
  AMENDS: 'amends',
  AMENDED: 'amended',
  SUPERCEDES: 'supersedes',
  SUPERCEDED: 'superseded',
  SUPERSEDES: 'supersedes',
  SUPERSEDED: 'superseded',
  DEPRECATED: 'deprecated',
};
const SECTIONS = [
  'Context',
  'Decision',
  'Consequences',
  'Implementation Steward',
  'Where the policy becomes computational',
];
const BADGE = /!\[[^\]\n]*\]\([^)\n]*\/badge\/(HISTORY|LIFECYCLE)-([a-z]+)[^)\n]*\)/gi;

/** `file` is the record's name in its folder. */
export function readRecord(file: string, text: string): { record: DecisionRecord; findings: Finding[] } {
  const source = text
    .replace(/^\uFEFF/, '')
    .replaceAll(/\r\n?/g, '\n')
    .replaceAll(/<!--.*?(?:-->|$)/gs, '');
  const findings: Finding[] = [];
  const complain = (severity: Finding['severity'], message: string, fix: string) =>
    findings.push({ severity, code: 'record.invalid', message, fix, line: 1 });

  const [heading = '', title = ''] = /^# +(.+)$/m.exec(source) ?? [];
  if (!heading) complain('error', 'The record has no title', 'Begin it with "# " and what is decided.');
  const preamble = source.split(/^## /m, 1)[0] ?? '';
  const badges = [...preamble.matchAll(BADGE)].map(([, kind = '', state = '']) => [
    kind.toUpperCase(),
    state.toUpperCase(),
  ]);
  function stateOf<State>(kind: string, states: Record<string, State>): State | undefined {
    const [state = '', second] = badges.filter(([it]) => it === kind).map(([, it]) => it);
    // A record that amends one may later be amended itself. The last word counts.
    const chosen = kind === 'HISTORY' ? (second ?? state) : second ? '' : state;
    if (Object.hasOwn(states, chosen)) return states[chosen];
    complain('error', `The record needs one ${kind} badge`, `Give it one of: ${Object.keys(states).join(', ')}.`);
    return undefined;
  }
  const lifecycle = stateOf('LIFECYCLE', LIFECYCLES);
  const history = stateOf('HISTORY', HISTORIES);

  const links = [...preamble.matchAll(/\]\((?:\.\/)?([^)\s#]+\.md)[^)\n]*\)/g)].map(([, target = '']) => target);
  const related = [...new Set(links.filter((target) => RECORD_FILE.test(target)))];
  if (history && !['new', 'deprecated'].includes(history) && related.length === 0)
    complain('error', `The record is marked "${history}", and links no other`, 'Link that record below the badges.');
  for (const section of SECTIONS.filter((it) => !new RegExp(`^##+ +${it}`, 'im').test(source)))
    complain('warning', `The record has no section "${section}"`, `Add "## ${section}".`);

  const markdown = source.replace(heading, '').replaceAll(BADGE, '').trim();
  const number = Number(RECORD_FILE.exec(file)?.[1]);
  return { record: { number, file, title: title.trim() || file, lifecycle, history, related, markdown }, findings };
}

/** The highest number is current. While that one is not approved, the last approved record stays in force. */
export function recordInForce<Item extends Pick<DecisionRecord, 'number' | 'lifecycle'>>(
  records: readonly Item[],
): Item | undefined {
  const latestFirst = records.toSorted((a, b) => b.number - a.number);
  return latestFirst.find(({ lifecycle }) => lifecycle === 'approved') ?? latestFirst[0];
}
