import { type ComponentRequest, defineHandler, type Handler, Type } from '../../adapters-sdk/index.js';
import { quote, schemaOf } from './names.js';
import { enter, inWorkspace, leave } from './workspace.js';

export function workloadHandler(url: string): Handler {
  return defineHandler({
    kind: 'workload',
    specific: { '*': Type.Object({ sql: Type.String({ minLength: 1 }) }, { additionalProperties: false }) },
    validate: (request) => void schemaOf(request),

    provision: (request) =>
      inWorkspace(url, request, async (space) => {
        await enter(space, request);
        await space.as(space.runner, async (db) => {
          await db.query(`SET search_path = ${[space.schema, ...schemasReadBy(request)].map(quote).join(', ')}`);
          db.on('notice', ({ message = '' }) => {
            request.log.info(message);
          });
          for (const { command, rowCount } of [await db.query(request.specific.sql)].flat()) {
            request.log.info(rowCount === null ? command : `${command}: ${rowCount} rows`);
          }
        });
      }),

    // What the SQL made is data. It goes with the schema, when the last component is removed with its data.
    unprovision: (request) =>
      inWorkspace(url, request, async (space) => {
        if (space.exists && request.removeData) await leave(space, request);
      }),
  });
}

/** The schemas of the products in `readsFrom`, so that the SQL can name their views alike in every environment. */
function schemasReadBy({ component: { readsFrom }, environment }: ComponentRequest): string[] {
  const products = [readsFrom ?? []]
    .flat()
    .flatMap((id) => (typeof id === 'string' && /^urn:dmb:cmp:((?:[^:]+:){2}[^:]+):/i.exec(id)?.[1]) || []);
  return products.map((stem) => schemaOf({ product: { id: `urn:dmb:dp:${stem}` }, environment }));
}
