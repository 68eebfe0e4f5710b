import { entityOf, titleOf } from '../../core/catalog/entity.js';
import type { CatalogEntity, Difference, Location, Release } from '../../core/catalog/schemas.js';
import { count } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import type { Mapping } from '../../core/yaml/data.js';
import { renderFindings } from './findings.js';
import { renderChanges } from './plan.js';
import { indent, lines, renderStatus, table } from './text.js';

const FINDINGS_SHOWN = 50;

export function renderEntities(entities: CatalogEntity[]): string {
  const rows = entities.map((entity) => {
    const type = entity.spec?.type;
    return [
      entity.ref,
      titleOf(entityOf(entity as unknown as Mapping)),
      typeof type === 'string' ? type : '',
      renderStatus(entity.state),
    ];
  });
  return rows.length > 0 ? table(['ENTITY', 'TITLE', 'TYPE', 'STATE'], rows) : 'Nothing matches.';
}

export function renderLocation({
  id,
  target,
  status,
  entities,
  changed,
  error,
  syncedAt,
  trust,
  findings,
}: Location): string {
  const detail = lines(
    error,
    trust.length > 0 && `Trusted with: ${trust.join(', ')}`,
    status === 'stale' && `Nothing was removed. The last good read was at ${syncedAt ?? 'no time'}.`,
    status === 'failed' && `It will be tried again. To drop it: meshwright catalog remove ${id}`,
    renderFindings(findings.slice(0, FINDINGS_SHOWN)),
    findings.length > FINDINGS_SHOWN && 'There are more. See: meshwright catalog list --invalid',
  );
  return lines(
    `${target}: ${renderStatus(status)}, ${count(entities, 'entity', 'entities')}, ${changed} changed`,
    indent(detail),
  );
}

export function renderRelease({ product, version, status, environments, commits, sameAs }: Release): string {
  const detail = lines(
    sameAs !== undefined && `Nothing has changed since ${sameAs}.`,
    `for:  ${environments.join(', ')}`,
    ...commits.map(({ repository, commit }) => `from: ${repository}${commit ? ` at ${commit}` : ''}`),
    `next: meshwright deploy ${product} --release ${version} --env ${environments[0] ?? ''}`,
  );
  return lines(`${status === 'snapshot' ? 'Snapshot' : 'Release'} ${version} of ${product}`, indent(detail));
}

export function renderDifference({ changes, components }: Difference): string {
  const text = lines(
    changes.length > 0 && lines("The product's own fields:", renderChanges(changes)),
    ...components.map((it) => lines(`${it.action} ${shortNameOf(it.id)}`, renderChanges(it.changes))),
  );
  return text || 'They are the same.';
}
