/** The helpers that a gentle change makes for the while. Their names follow from their purpose, so a second try finds them. */
import { digest, literal } from '../names.js';
import { identifier } from '../sql/parse.js';
import { isTemporary, type Item, itemsOf, type Structure, TEMPORARY } from '../structure/item.js';
import { dropStatementOf } from '../structure/statements.js';
import { type Step, stepOf } from './step.js';

export function temporaryName(...purpose: string[]): string {
  return `${TEMPORARY}${digest(...purpose).slice(0, 10)}`;
}

/** Has `assignment` run on each row that is written. Triggers fire by their names, so this one sees what all others have done. */
export function addRowTrigger(
  item: Item,
  { name, table, assignment, note }: Record<'name' | 'table' | 'assignment' | 'note', string>,
): Step[] {
  const body = `BEGIN ${assignment}; RETURN NEW; END`;
  const quoted = body.includes('$$') ? literal(body) : `$$${body}$$`;
  return [
    stepOf(
      item,
      `CREATE OR REPLACE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS ${quoted}`,
    ),
    stepOf(
      item,
      `CREATE OR REPLACE TRIGGER "~${name}" BEFORE INSERT OR UPDATE ON ${identifier(table)} FOR EACH ROW EXECUTE FUNCTION ${name}()`,
      { note },
    ),
    // Replication and some loaders turn ordinary triggers off.
    stepOf(item, `ALTER TABLE ${identifier(table)} ENABLE ALWAYS TRIGGER "~${name}"`),
  ];
}

export function dropRowTrigger(item: Item, name: string): Step {
  return stepOf(item, `DROP FUNCTION IF EXISTS ${name}() CASCADE`);
}

/** Removes what a deployment that did not end has left on these tables, but for what the `planned` steps can use. */
export function clearLeftovers(live: Structure, roots: ReadonlySet<string>, planned: Step[]): Step[] {
  const isUsed = (name: string) => planned.some(({ statement }) => statement.includes(name));
  const leftovers = itemsOf(
    live,
    (item) => isTemporary(item) && roots.has(item.root) && !isUsed(item.name.replace('~', '')),
  );
  const note = 'Left by a deployment that did not end';
  return (['trigger', 'index', 'constraint', 'column'] as const).flatMap((kind) =>
    leftovers
      .filter((item) => item.kind === kind)
      .map((item) => ({
        ...(kind === 'trigger' ? dropRowTrigger(item, item.name.slice(1)) : stepOf(item, dropStatementOf(item))),
        note,
      })),
  );
}

/** A copy in a rehearsal is made without them. */
export function withoutTemporary(live: Structure): Map<string, Item> {
  return new Map([...live].filter(([, item]) => !isTemporary(item)));
}
