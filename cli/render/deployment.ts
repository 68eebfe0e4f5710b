import { adaptersAtWork, AFTER_A_CANCEL } from '../../core/provisioning/adaptersAtWork.js';
import type { Component, Deployment, Unit } from '../../core/provisioning/schemas.js';
import { formatDuration } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import { paint } from '../terminal.js';
import { renderError } from './findings.js';
import { renderPublication } from './publications.js';
import { aligned, indent, lines, renderStatus } from './text.js';

export function renderDeployment(deployment: Deployment): string {
  const { id, operation, product, environment, status, createdAt, endedAt, tasks, error, workflowUrl } = deployment;
  const time = endedAt ? ` in ${formatDuration(Date.parse(endedAt) - Date.parse(createdAt))}` : '';
  const counts = [...new Set(tasks.map((task) => task.status))].map((kind) => {
    return `${String(tasks.filter((task) => task.status === kind).length)} ${kind}`;
  });
  const work = counts.length > 0 ? ` (${counts.join(', ')})` : status === 'succeeded' ? ' (nothing to do)' : '';
  const isStuck = (status === 'failed' || status === 'cancelled') && !deployment.rollbackId;
  const where = `${product} --env ${environment}`;

  const detail = lines(
    ...tasks.map((task) => task.error && `${shortNameOf(task.componentId)}: ${renderError(task.error)}`),
    status === 'refused' && error && renderError(error),
    renderWaits(deployment),
    ...adaptersAtWork(deployment),
    renderCancel(deployment),
    workflowUrl && `workflow: ${workflowUrl}`,
    isStuck && `go on:    meshwright resume ${where}\ngo back:  meshwright rollback ${where}`,
  );
  return lines(`Deployment ${id}: ${operation} ${renderStatus(status)}${time}${work}`, indent(detail));
}

export function renderWaits({ waitsFor }: Pick<Deployment, 'waitsFor'>): string | undefined {
  return waitsFor?.map((reason) => `Queued. ${reason}`).join('\n');
}

export function renderCancel({ status, cancelRequested, product, environment }: Deployment): string | undefined {
  if (status !== 'running' || !cancelRequested) return undefined;
  return `${AFTER_A_CANCEL}\nabandon:  meshwright abandon ${product} --env ${environment}`;
}

export function renderUnit(unit: Unit): string {
  const { id, version, environment, status, components, deployment, publications = [] } = unit;
  const rows = aligned(
    components.map((it) => [renderStatus(it.status), shortNameOf(it.id), paint('dim', it.kind ?? '')]),
  );
  const body = lines(...components.map((component, index) => lines(rows[index], indent(infoOf(component), 4))));
  const heading = `${paint('bold', id)}${version ? ` ${version}` : ''} in ${environment}: ${renderStatus(status)}`;
  const catalogs = lines(...publications.map((it) => renderPublication(it, `Catalog ${it.plugin}`)));
  return [heading, indent(body), deployment && renderDeployment(deployment), catalogs].filter(Boolean).join('\n\n');
}

/** An entry is usually `{type, label, value}`, but may be anything. `datasets` is for programs. */
function infoOf({ publicInfo = {} }: Component): string {
  const text = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));
  const { datasets, ...shown } = publicInfo;
  const entries = Object.entries(shown).map(([key, entry]) => {
    const { label = key, value = entry } = (entry ?? {}) as { label?: unknown; value?: unknown };
    return paint('dim', `${text(label)}: `) + text(value);
  });
  return entries.join('\n');
}
