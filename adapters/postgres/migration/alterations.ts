/** The changes that PostgreSQL can make to an item in place. */
import { isDeepStrictEqual } from 'node:util';
import { identifier } from '../sql/parse.js';
import { typeWithCollation, withOptions } from '../structure/definitions.js';
import type { Item } from '../structure/item.js';
import { createStatementOf } from '../structure/statements.js';
import { REWRITING, SCANNING, type Step, stepOf } from './step.js';

export function canAlter(before: Item, after: Item): boolean {
  switch (before.kind) {
    case 'table':
    case 'sequence':
    case 'sequence owner':
    case 'default':
    case 'identity':
    case 'comment':
      return true;
    case 'view':
      return isExtensionOf(before, after);
    case 'function':
      return before.header === after.header && before.variety !== 'aggregate';
    case 'constraint':
    case 'domain check':
      return before.definition === `${after.definition} NOT VALID`;
    case 'type':
      if (before.variety !== after.variety) return false;
      if (before.variety === 'composite') return isExtensionOf(before, after);
      return before.variety === 'domain' && typeWithCollation(before) === typeWithCollation(after);
    default:
      return false;
  }
}

/** Whether it keeps all of its columns, and only gains some at the end. */
export function isExtensionOf({ columns = [] }: Item, after: Item): boolean {
  return isDeepStrictEqual(columns, after.columns?.slice(0, columns.length));
}

/** A constraint that only awaits its validation is left to the caller. */
export function alterationsOf(before: Item, after: Item): Step[] {
  const name = identifier(after.name);
  const column = `ALTER TABLE ${identifier(after.parent ?? '')} ALTER COLUMN ${name}`;
  switch (after.kind) {
    case 'table':
      return alterTable(before, after);
    case 'type':
      return alterType(before, after);
    case 'column':
      return [stepOf(after, `${column} DROP EXPRESSION`)];
    case 'sequence':
      return [stepOf(after, `ALTER SEQUENCE ${name} ${after.definition}`)];
    case 'identity':
      return [stepOf(after, `${column} ${(after.options ?? []).map((option) => `SET ${option}`).join(' ')}`)];
    case 'view':
      return [stepOf(after, createStatementOf(after).replace('CREATE', 'CREATE OR REPLACE'))];
    default:
      return [stepOf(after, createStatementOf(after))];
  }
}

function alterTable(before: Item, after: Item): Step[] {
  const name = identifier(after.name);
  const steps: Step[] = [];
  const optionNames = ({ options = [] }: Item) => options.map((option) => option.replace(/=.*/s, ''));
  const reset = optionNames(before).filter((option) => !optionNames(after).includes(option));
  if (reset.length > 0) steps.push(stepOf(after, `ALTER TABLE ${name} RESET (${reset.join(', ')})`));
  if (after.options && withOptions(before.options) !== withOptions(after.options)) {
    steps.push(stepOf(after, `ALTER TABLE ${name} ${withOptions(after.options).replace('WITH', 'SET')}`));
  }
  if (before.isUnlogged !== after.isUnlogged) {
    steps.push(
      stepOf(after, `ALTER TABLE ${name} SET ${after.isUnlogged ? 'UNLOGGED' : 'LOGGED'}`, { hazards: REWRITING }),
    );
  }
  if (after.partition && before.partition?.bound !== after.partition.bound) {
    const parent = `ALTER TABLE ${identifier(after.partition.of)}`;
    if (before.partition) steps.push(stepOf(after, `${parent} DETACH PARTITION ${name}`));
    const note = 'Reads the partition, to prove that its rows belong there';
    steps.push(
      stepOf(after, `${parent} ATTACH PARTITION ${name} ${after.partition.bound}`, {
        hazards: SCANNING,
        demands: [after],
        note,
      }),
    );
  }
  return steps;
}

function alterType(before: Item, after: Item): Step[] {
  const name = identifier(after.name);
  if (after.variety === 'composite') {
    const added = after.columns?.slice(before.columns?.length) ?? [];
    return added.map((it) =>
      stepOf(after, `ALTER TYPE ${name} ADD ATTRIBUTE ${identifier(it.name)} ${typeWithCollation(it)}`),
    );
  }
  const steps: Step[] = [];
  if (before.expression !== after.expression) {
    steps.push(
      stepOf(after, `ALTER DOMAIN ${name} ${after.expression ? `SET DEFAULT ${after.expression}` : 'DROP DEFAULT'}`),
    );
  }
  if (before.isRequired !== after.isRequired) {
    const more: Partial<Step> = after.isRequired ? { hazards: ['blocks-writers'], demands: [after] } : {};
    steps.push(stepOf(after, `ALTER DOMAIN ${name} ${after.isRequired ? 'SET' : 'DROP'} NOT NULL`, more));
  }
  return steps;
}
