import { pluginRequest } from '../../../clients/techAdapter/catalogPlugin.js';
import { followOperation } from '../../../clients/techAdapter/followOperation.js';
import { failureOf, verdictOf } from '../../../clients/techAdapter/readAnswer.js';
import type { Finding } from '../../../core/findings.js';
import { withoutSecrets } from '../../../core/marketplace/listingsOf.js';
import { statementsOf } from '../../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../../core/provisioning/protocol.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import type { CatalogPlugin } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { connectionTo, pluginError } from '../../plugins/connectionTo.js';
import { outcomeOf } from './outcomeOf.js';
import type { PlanRow } from './rows.js';

const VERDICT_WITHIN = 60_000;

/** Only a clear "invalid" stops a plan. A catalog that is down or broken must not keep anybody from deploying. */
export async function askPlugins(context: Context, plan: PlanRow, signal: AbortSignal | undefined): Promise<Finding[]> {
  const where = { environment: plan.unit.environment };
  const plugins = await context.db.catalogPlugin.findMany({ where, orderBy: { id: 'asc' } });
  const descriptor = plugins.length > 0 ? await outcomeOf(context, plan) : undefined;
  if (!descriptor) return [];
  const body = pluginRequest(writeYaml(withoutSecrets(descriptor.root)), { hasResults: false });
  return (await Promise.all(plugins.map((plugin) => ask(context, plugin, { body, signal })))).flat();
}

async function ask(
  context: Context,
  plugin: CatalogPlugin,
  request: { body: Buffer[]; signal?: AbortSignal },
): Promise<Finding[]> {
  const connection = connectionTo(context, plugin);
  const adapterCallTime = Math.min(connection.limits.adapterCallTime, VERDICT_WITHIN);
  const outcome = await followOperation(
    { ...connection, limits: { ...connection.limits, adapterCallTime, taskTime: VERDICT_WITHIN } },
    { ...request, name: plugin.validation === 'async' ? 'validateAsync' : 'validate' },
  );
  const verdict = outcome.kind === 'answered' ? verdictOf(outcome.body) : undefined;
  if (verdict?.valid === true) return [];

  const error = outcome.kind === 'answered' ? failureOf(verdict ?? outcome.body, 'It gives no reason') : outcome.error;
  return [findingOf(plugin, pluginError(connection, error), { isRefusal: verdict !== undefined })];
}

function findingOf({ name }: CatalogPlugin, error: CoordinatorError, { isRefusal }: { isRefusal: boolean }): Finding {
  const problems = statementsOf(error).join('\n- ');
  const fix = error.moreInfo.solutions.join('\n') || undefined;
  if (isRefusal)
    return { severity: 'error', code: 'plugin.invalid', message: `The catalog "${name}" refuses it: ${problems}`, fix };
  return {
    severity: 'warning',
    code: 'plugin.no-verdict',
    message: `The catalog "${name}" has not checked it: ${problems}`,
    fix,
  };
}
