import type { Handler } from '../../adapters-sdk/index.js';
import { lookInto } from './database/look.js';
import { withDbt } from './dbt/withDbt.js';
import { createPreviewer } from './plan/createPreviewer.js';
import { outputPortHandler } from './port/handler.js';
import { DEFAULT_SETTINGS, type Settings } from './settings.js';
import { storageHandler } from './storage/handler.js';
import { workloadHandler } from './workload/handler.js';

export { scramVerifierOf } from './database/scramVerifierOf.js';
export { freshnessMetric } from './freshness.js';
export { startGuardian } from './guardian/guardian.js';
export { POSTGRES_ADAPTER_ID } from './names.js';
export { guardAllPorts } from './port/guardAllPorts.js';
export { DEFAULT_SETTINGS, type Settings } from './settings.js';

export const POSTGRES_GUARDIAN_ID = 'urn:dmb:itm:postgres-guardian:1';

/** `url` names the database to provision into, and a user who may create roles and schemas there. */
export function postgresHandlers(url: string, given: Partial<Settings> = {}): Handler[] {
  const settings = { ...DEFAULT_SETTINGS, ...given };
  const adapter = { url, settings, look: lookInto(url), preview: createPreviewer(url, settings) };
  return [storageHandler(adapter), withDbt(workloadHandler(adapter), adapter), outputPortHandler(adapter)];
}
