import {
  type Component,
  defineHandler,
  type Handler,
  infoEntry,
  type Problem,
  type Static,
  Type,
} from '../../adapters-sdk/index.js';
import { Column, contractOf, problemsOfColumns } from './columns.js';
import { defaultNameOf, keyOf, problemsOfNames, quote, schemaOf } from './names.js';
import { relationsOf, tag } from './relations.js';
import { lossesOf, syncTable, type Table } from './tables.js';
import { enter, inWorkspace, leave } from './workspace.js';

const Specific = Type.Object(
  {
    /** The name of the table that `dataContract.schema` describes. */
    table: Type.Optional(Type.String()),
    tables: Type.Optional(
      Type.Array(Type.Object({ name: Type.String(), schema: Type.Array(Column, { minItems: 1 }) })),
    ),
  },
  { additionalProperties: false },
);

export function storageHandler(url: string): Handler {
  return defineHandler({
    kind: 'storage',
    specific: { '*': Specific },

    async validate(request) {
      const { component, specific, operation, removeData } = request;
      schemaOf(request);
      if (operation === 'unprovision') return [];
      const tables = tablesOf(component, specific);
      const problems = problemsOf(request, tables);
      if (problems.length > 0 || removeData || operation !== 'validate') return problems;

      await inWorkspace(url, request, async ({ exists, owner, as }) => {
        if (!exists) return;
        await as(owner, async (db) => {
          for (const table of tables) problems.push(...(await lossesOf(db, table)));
        });
      });
      return problems;
    },

    provision: (request) =>
      inWorkspace(url, request, async (space) => {
        const { component, specific, removeData, log } = request;
        const tables = tablesOf(component, specific);
        const names = tables.map(({ name }) => name);
        const wantedElsewhere = otherTablesOf(request);
        await enter(space, request);
        await space.as(space.owner, async (db) => {
          for (const table of tables) {
            await syncTable(db, table, request);
            await tag(db, 'TABLE', table.name, component);
            await db.query(
              `GRANT SELECT, INSERT, UPDATE, DELETE, TRUNCATE ON ${quote(table.name)} TO ${quote(space.runner)}`,
            );
          }
          for (const name of await relationsOf(db, component)) {
            if (names.includes(name) || wantedElsewhere.includes(name)) continue;
            if (removeData) await db.query(`DROP TABLE ${quote(name)} CASCADE`);
            log.warn(
              `The table "${name}" is not in the contract, and ${removeData ? 'was dropped' : 'stays with its rows'}`,
            );
          }
        });
        return {
          publicInfo: { schema: infoEntry('Schema', space.schema), tables: infoEntry('Tables', names.join(', ')) },
        };
      }),

    unprovision: (request) =>
      inWorkspace(url, request, async (space) => {
        if (!space.exists || !request.removeData) {
          request.log.info('The tables stay, with their rows');
          return;
        }
        await space.as(space.owner, async (db) => {
          for (const name of await relationsOf(db, request.component))
            await db.query(`DROP TABLE ${quote(name)} CASCADE`);
        });
        await leave(space, request);
      }),
  });
}

/** The names of a storage's tables. Its `specific` may not have been checked. */
export function tableNamesOf(component: Component): string[] {
  const { table, tables } = (component.specific ?? {}) as Static<typeof Specific>;
  const listed = (Array.isArray(tables) ? tables : []).filter(Boolean);
  return component.kind === 'storage' ? tablesOf(component, { table, tables: listed }).map(({ name }) => name) : [];
}

function tablesOf(component: Component, { table, tables = [] }: Static<typeof Specific>): Table[] {
  const { columns } = contractOf(component);
  return columns.length > 0 ? [{ name: table ?? defaultNameOf(component), schema: columns }, ...tables] : tables;
}

function otherTablesOf({ product, component }: { product: Component; component: Component }): string[] {
  const all = (Array.isArray(product.components) ? product.components : []) as Component[];
  const isSibling = (other: Component) =>
    other.infrastructureTemplateId === component.infrastructureTemplateId && keyOf(other) !== keyOf(component);
  return all.filter(isSibling).flatMap(tableNamesOf);
}

function problemsOf(request: { product: Component; component: Component }, tables: Table[]): Problem[] {
  const names = tables.map(({ name }) => name);
  const shared = otherTablesOf(request).filter((name) => names.includes(name));
  return [
    ...contractOf(request.component).problems,
    ...problemsOfNames([...names, ...shared], 'table'),
    ...tables.flatMap(({ schema }) => problemsOfColumns(schema)),
  ];
}
