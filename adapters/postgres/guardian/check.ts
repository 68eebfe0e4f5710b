/** A verdict on a part of a contract, as Witboost's marketplace shows it. Issues give counts, and never values. */
import pg from 'pg';
import type { Component, Promised } from '../../../adapters-sdk/index.js';
import { type Db, hasCode } from '../database/connect.js';

/** `promises` has the ids of those that it has tested. */
export interface Leaf {
  key: string;
  name: string;
  compliant: boolean;
  issues: string[];
  promises: string[];
}

/** A promise that PostgreSQL cannot test. It is neither kept nor broken, so it has no verdict. */
export interface Untested extends Omit<Leaf, 'compliant'> {
  compliant?: undefined;
}

export type Check = Leaf | Untested | { key: string; name: string; children: Check[] };

/** A table or view, and the component whose contract it must keep. */
export interface Subject {
  db: Db;
  component: Component;
  name: string;
  /** What follows FROM. */
  relation: string;
  /** Gives a query what it needs in order to read `relation`. */
  read: (sql: string) => string;
  /** An audit leaves aside what no batch could mend: a type that the plan has accepted, and the data's age. */
  isAudit?: boolean;
}

export function leaf(key: string, name: string, issue: string | false, tested: Promised[] = []): Leaf {
  return { key, name, compliant: !issue, issues: issue ? [issue] : [], promises: tested.map(({ id }) => id) };
}

export function untested({ id, text }: Promised, reason: string): Untested {
  return { key: id, name: text, issues: [`It cannot be checked: ${reason}`], promises: [id] };
}

export function leavesOf(checks: Check[]): (Leaf | Untested)[] {
  return checks.flatMap((check) => ('children' in check ? leavesOf(check.children) : check));
}

/** Those of the checks that have failed. */
export function issuesIn(checks: Check[], above: string[] = []): string[] {
  return checks.flatMap((check) => {
    const path = [...above, check.name];
    if ('children' in check) return issuesIn(check.children, path);
    return check.compliant === false ? check.issues.map((issue) => `${path.join(' › ')}: ${issue}`) : [];
  });
}

/** Whether the SQL or the data is at fault, and not the moment: a lock, a time limit or a lost connection. */
export function isFaultOfSql(error: unknown): error is pg.DatabaseError {
  return error instanceof pg.DatabaseError && !hasCode(error, '08', '40', '53', '55P03', '57', '58', 'XX');
}

/** The error's message may quote a row. Any other failure is thrown again, since it says nothing about the data. */
export function unreadable(error: unknown): Check[] {
  if (!isFaultOfSql(error)) throw error;
  return [leaf('query', 'Readable', `Reading it fails with SQLSTATE ${error.code ?? ''}`)];
}
