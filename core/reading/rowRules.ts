import { nameOfIdentity } from '../identity/directory.js';
import { type Data, itemsOf, textOf, valueAt } from '../yaml/data.js';

/** Whom a port's row rules name, as its adapter reports them. It is undefined if the port has no rules. */
export function rowsForIn(publicInfo: Data | undefined): string[] | undefined {
  const named = valueAt(publicInfo, 'rowsFor');
  return named === undefined ? undefined : itemsOf(named).flatMap((it) => textOf(it) ?? []);
}

/** Whether any row shows to somebody with these names: their own, and those of their groups. */
export function seesRows(rowsFor: string[] | undefined, names: readonly string[]): boolean {
  return rowsFor?.some((it) => names.includes(nameOfIdentity(it))) ?? true;
}
