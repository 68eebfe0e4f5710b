import { randomUUID } from 'node:crypto';
import type { Actor } from '../../core/identity/rights.js';
import { reviewRequest } from '../../services/access/decisions.js';
import { requestAccess } from '../../services/access/requestAccess.js';
import { createRelease } from '../../services/catalog/releases/releases.js';
import type { Context } from '../../services/context.js';
/** What the company's people have done before a newcomer arrives. All of it goes through the same doors as their own work. */
import { grantWaiver } from '../../services/governance/waivers.js';
import { actorFor } from '../../services/identity/actorFor.js';
import { addComment } from '../../services/marketplace/comments.js';
import { getDeployment } from '../../services/provisioning/deployments/readDeployments.js';
import { requestDeployment } from '../../services/provisioning/deployments/requestDeployment.js';
import { createPlan } from '../../services/provisioning/plans/createPlan.js';

const CUSTOMERS = 'urn:dmb:dp:sales:customers:1';
const FORECAST = 'urn:dmb:dp:finance:forecast:1';
const DAILY_REVENUE = 'urn:dmb:cmp:finance:revenue:1:daily-revenue';

export async function liveALittle(context: Context): Promise<void> {
  await Promise.all([promoteCustomers(context), shareRevenue(context), excuseForecast(context)]);
}

/** It stops before an environment whose deployments somebody has to approve. */
async function promoteCustomers(context: Context): Promise<void> {
  const { environments, approvals } = context.settings;
  const engineer = await accountOf(context, 'user:sales-engineer');
  const { version: release } = await createRelease(context, engineer, { product: CUSTOMERS });
  for (const environment of environments.slice(1, 3)) {
    if (approvals.environments.includes(environment)) return;
    const [planId, id] = [randomUUID(), randomUUID()];
    await createPlan(context, engineer, planId, { product: CUSTOMERS, environment, release });
    await requestDeployment(context, engineer, id, { planId });
    await getDeployment(context, engineer, { id, wait: 30 });
  }
}

async function shareRevenue(context: Context): Promise<void> {
  const [analyst, lead] = [await accountOf(context, 'user:analyst'), await accountOf(context, 'user:finance-lead')];
  const environment = context.settings.environments[0] ?? '';
  const terms = { target: DAILY_REVENUE, environment, reason: 'The weekly figures for the board', ttl: '90d' };
  await reviewRequest(context, lead, { id: await requestAccess(context, analyst, randomUUID(), terms), approve: true });

  const question = { subject: DAILY_REVENUE, text: 'Is a day the one on which an order was placed, or paid?' };
  const { id: answers } = await addComment(context, analyst, randomUUID(), question);
  await addComment(context, lead, randomUUID(), { subject: DAILY_REVENUE, text: 'Placed, in UTC.', answers });
}

async function excuseForecast(context: Context): Promise<void> {
  const reason = 'Its rows are of days to come, which this metric leaves aside';
  const waiver = { policy: 'freshness', product: FORECAST, reason, ttl: '365d' };
  await grantWaiver(context, await accountOf(context, 'user:steward'), randomUUID(), waiver);
}

async function accountOf(context: Context, ref: string): Promise<Actor> {
  const actor = await actorFor(context, ref);
  if (!actor) throw new Error(`${ref} has been deactivated`);
  return actor;
}
