import { type Check, checksOf, summaryOf } from '../../core/contracts/checks.js';
import { describeCounts, mostUrgentFirst } from '../../core/contracts/judgePromises.js';
import type { Consequences, Contract, ContractChange, ContractRevision } from '../../core/contracts/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { paint } from '../terminal.js';
import { aligned, indent, lines, renderStatus, table } from './text.js';

const GRADES = ['breaking', 'review', 'safe'];

export function worstFirst(changes: readonly ContractChange[]): ContractChange[] {
  return changes.toSorted((a, b) => GRADES.indexOf(a.consumer) - GRADES.indexOf(b.consumer));
}

export function describeChange({ port, message }: ContractChange): string {
  return port === undefined ? message : `${shortNameOf(port)}: ${message}`;
}

export function renderContractChanges(changes: readonly ContractChange[]): string {
  const rows = worstFirst(changes).map((change) => [
    renderStatus(change.consumer),
    renderStatus(change.producer),
    describeChange(change),
  ]);
  return rows.length > 0 ? table(['CONSUMERS', 'PRODUCER', 'CHANGE'], rows) : '';
}

export function renderConsequences({
  changes,
  products,
  holders,
  suggestedVersion,
  acknowledged,
}: Consequences): string {
  const reads = (ports: string[]) => `reads ${ports.map(shortNameOf).join(', ')}`;
  const affected = [
    ...products.map((it) => [it.id, it.depth === 1 ? reads(it.reads) : `${it.depth} steps downstream`]),
    ...holders.map((it) => [it.identity, reads(it.reads)]),
  ];
  return lines(
    changes.length > 0 && lines('Contracts:', indent(renderContractChanges(changes))),
    affected.length > 0 && lines('Affected:', indent(lines(...aligned(affected)))),
    suggestedVersion && `The next version should be ${suggestedVersion}.`,
    acknowledged && `Acknowledged by ${acknowledged.by}: ${acknowledged.reason}`,
  );
}

export function renderContract({ id, environment, status, since, details, promises, promiseCounts }: Contract): string {
  const rows = mostUrgentFirst(promises).map(({ status, kind, component, text, issues }) => [
    renderStatus(status.replace('-', ' ')),
    kind.replace('-', ' '),
    [component === id ? text : `${shortNameOf(component)}: ${text}`, ...issues].join('. '),
  ]);
  const sections = checksOf(details).filter(({ children }) => children.length > 0);
  const tree = ({ name, compliant, untested, issues, children }: Check): string =>
    lines(
      `${untested.length > 0 ? '?' : compliant ? paint('green', '✓') : paint('red', '✗')} ${name}`,
      indent(lines(...issues, ...children.map(tree))),
    );
  return lines(
    `${id} in ${environment}: ${renderStatus(status)} since ${since}`,
    summaryOf(details),
    `Promises: ${describeCounts(promiseCounts)}`,
    indent(lines(...aligned(rows))),
    sections.length > 0 && lines('The last report:', indent(lines(...sections.map(tree)))),
  );
}

export function renderRevision({ at, by, operation, version, changes, acknowledged }: ContractRevision): string {
  const rows = worstFirst(changes).map((change) => [renderStatus(change.consumer), describeChange(change)]);
  return lines(
    `${at}  ${operation}${version === undefined ? '' : ` of ${version}`} by ${by}`,
    indent(lines(...aligned(rows), acknowledged && `Acknowledged by ${acknowledged.by}: ${acknowledged.reason}`)),
  );
}
