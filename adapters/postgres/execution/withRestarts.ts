import { setTimeout as sleep } from 'node:timers/promises';
import { AdapterError } from '../../../adapters-sdk/index.js';
import { hasCode } from '../database/connect.js';
import type { Workspace } from '../database/workspace.js';
import { ExposesPorts, guardPorts } from '../port/guardPorts.js';
import type { ExecuteOptions } from './execute.js';

const TRIES = 4;
const PAUSE = 3000;

/** Starts `work` again if it has had to give way to another product's deployment, or if a port must get its guard first. */
export async function withRestarts<Result>(
  space: Workspace,
  options: Pick<ExecuteOptions, 'homes' | 'lockSeconds' | 'log'>,
  work: () => Promise<Result>,
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (error instanceof ExposesPorts && tries < TRIES) {
        await guardPorts(space, error.ports, options);
        continue;
      }
      if (!hasCode(error, '57P01') || space.signal.aborted) throw error;
      // If the adapter's own connection has gone too, so has the product's turn.
      await space.admin.query('SELECT');
      const message = "Its transaction was ended, as happens when it holds up another product's deployment";
      if (tries >= TRIES) throw new AdapterError(message, { cause: error, solutions: ['Resume once that has ended.'] });
      options.log.warn(`${message}. It starts again`);
      await sleep(PAUSE * tries, undefined, { signal: space.signal });
    }
  }
}
