/**
 * What `migrate` has done to a storage's tables, oldest first. An entry that is in here does nothing again, whether or
 * not it is still listed, and leaves only when it is undone. The names of tables, and of columns with rules, are those
 * of today.
 */
import type { ColumnRule, Rename } from '../describe/migrate.js';
import { identifier, replaceColumns, spellingOf } from '../sql/parse.js';
import { itemKey } from '../structure/item.js';

export interface Journal {
  renames: Rename[];
  conversions: Conversion[];
  backfills: Applied[];
  /** New columns that have not yet got their default in all rows. */
  unfilled: ColumnRule[];
  /** How many renames there had been once each description was deployed, by its digest. */
  marks: Record<string, number>;
}

export interface Applied extends ColumnRule {
  /** Each way in which its expression has been written, as its columns were renamed. */
  spellings: string[];
}

export interface Conversion extends Applied {
  /** The type before. It is undefined if the entry found nothing to convert. */
  from?: string;
}

export function emptyJournal(): Journal {
  return { renames: [], conversions: [], backfills: [], unfilled: [], marks: {} };
}

export function keyOfRule({ table, column }: { table: string; column: string }): string {
  return itemKey('column', column, table);
}

export function asApplied(rule: ColumnRule): Applied {
  return { ...rule, spellings: [spellingOf(rule.expression)] };
}

export function isAmong(applied: Applied[], rule: ColumnRule): boolean {
  return applied.some((it) => keyOfRule(it) === keyOfRule(rule) && it.spellings.includes(spellingOf(rule.expression)));
}

/** The journal once a table or a column has another name. The rename itself is not added. */
export function afterRename(journal: Journal, { table, column, from }: Rename): Journal {
  const inSql = (sql: string) =>
    replaceColumns(sql, (name) => (name === from && column !== undefined ? identifier(column) : undefined));
  function follow<Rule extends ColumnRule>(rule: Rule): Rule {
    if (column === undefined) return rule.table === from ? { ...rule, table } : rule;
    if (rule.table !== table) return rule;
    return {
      ...rule,
      column: rule.column === from ? column : rule.column,
      expression: inSql(rule.expression),
      undo: rule.undo && inSql(rule.undo),
    };
  }
  function followApplied<Rule extends Applied>(rule: Rule): Rule {
    const followed = follow(rule);
    return { ...followed, spellings: [...new Set([...rule.spellings, spellingOf(followed.expression)])] };
  }
  const isOfTable = (rename: Rename) => column === undefined && rename.column !== undefined && rename.table === from;
  return {
    renames: journal.renames.map((rename) => (isOfTable(rename) ? { ...rename, table } : rename)),
    conversions: journal.conversions.map(followApplied),
    backfills: journal.backfills.map(followApplied),
    unfilled: journal.unfilled.map(follow),
    marks: journal.marks,
  };
}

/** Adds what another storage's journal says about tables that have moved here. */
export function withEntriesOf(journal: Journal, other: Journal, tables: string[]): Journal {
  const isMoved = ({ table }: { table: string }) => tables.includes(table);
  return {
    renames: [...journal.renames, ...other.renames.filter(isMoved)],
    conversions: [...journal.conversions, ...other.conversions.filter(isMoved)],
    backfills: [...journal.backfills, ...other.backfills.filter(isMoved)],
    unfilled: [...journal.unfilled, ...other.unfilled.filter(isMoved)],
    marks: journal.marks,
  };
}
