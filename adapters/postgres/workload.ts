import { defineHandler, type Handler, Type } from '../../adapters-sdk/index.js';
import { schemaOf } from './names.js';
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
