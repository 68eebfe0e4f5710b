/** Steps through the API, which serve the release and today's code alike, and say why when they fail. */
import assert from 'node:assert/strict';

const WAIT = 60;

export async function plan({ api }, body) {
  return requireReady(await api('POST /plans', { wait: WAIT, body }));
}

export async function apply({ api }, { id }) {
  const { status, error, tasks } = await api('POST /deployments', { wait: WAIT, body: { planId: id } });
  const failures = tasks.filter((task) => task.error).map((task) => [task.name, task.error]);
  assert.equal(status, 'succeeded', JSON.stringify({ status, error, failures }));
}

export async function deploy(installation, body) {
  await apply(installation, await plan(installation, body));
}

export function checkDrift({ api }, unit) {
  return api('POST /drift-checks', { wait: WAIT, body: unit });
}

export async function assertInSync(installation, unit) {
  const { status, reason, components } = await checkDrift(installation, unit);
  const others = components.filter((component) => component.status !== 'in-sync');
  assert.equal(status, 'in-sync', JSON.stringify({ status, reason, others }));
}

/** As `drift --redeploy --remove-data` does. */
export async function redeployDrift(installation, check) {
  const { api } = installation;
  const { id } = await api('POST /drift-checks/:id/redeploy', { id: check.id, body: { removeData: true } });
  await apply(installation, requireReady(await api('GET /plans/:id', { id, wait: WAIT })));
}

/** The part of a plan's request that gives it a descriptor. */
export function requestOf(descriptor) {
  return { environment: descriptor.environment, descriptor: JSON.stringify(descriptor, undefined, 2) };
}

function requireReady(stored) {
  const errors = stored.findings.filter(({ severity }) => severity === 'error');
  assert.equal(errors.length, 0, errors.map(({ message }) => message).join('\n'));
  assert.equal(stored.status, 'ready');
  return stored;
}
