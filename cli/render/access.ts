import type { AccessRequest, Grant } from '../../core/access/schemas.js';
import { aligned, indent, lines, renderStatus, table } from './text.js';

export function renderRequest({
  id,
  status,
  target,
  environment,
  identities,
  ports,
  reason,
  ttl,
  unmasked,
  note,
  warnings = [],
  hooks,
  grants,
}: AccessRequest): string {
  const facts = [
    ['For', identities.join(', ')],
    ['To', `${target} in ${environment}`],
    ...(ports.join() === target ? [] : [['Ports', ports.join(', ')]]),
    ...(unmasked ? [['Masks', 'lifted: it asks for unmasked data']] : []),
    ['Lasts', ttl ?? 'until it is revoked'],
    ['Reason', reason],
    ...hooks.map((hook) => [
      `Approval of ${hook.name}`,
      [renderStatus(hook.status), hook.by && `by ${hook.by}`, hook.note].filter(Boolean).join(' '),
    ]),
  ];
  return lines(
    `Request ${id}: ${renderStatus(status)}`,
    note && indent(note),
    ...warnings.map((warning) => indent(`${renderStatus('warning')}: ${warning}`)),
    indent(lines(...aligned(facts))),
    grants.length > 0 && renderGrants(grants),
  );
}

export function renderRequests(requests: AccessRequest[]): string {
  return table(
    ['ID', 'STATUS', 'TO', 'ENVIRONMENT', 'FOR', 'UNTIL'],
    requests.map((it) => [
      it.id,
      renderStatus(it.status),
      it.unmasked ? `${it.target} (unmasked)` : it.target,
      it.environment,
      it.identities.join(', '),
      it.grants[0]?.expiresAt ?? '',
    ]),
  );
}

export function renderGrants(grants: Grant[]): string {
  return table(
    ['GRANT', 'STATUS', 'IDENTITY', 'PORT', 'ENVIRONMENT', 'UNTIL', 'APPROVED BY', 'REASON'],
    grants.map((it) => [
      ...[
        it.id,
        renderStatus(it.status),
        it.identity,
        it.unmasked ? `${it.port} (unmasked)` : it.port,
        it.environment,
        it.endedAt ?? it.expiresAt ?? (it.locked ? 'locked' : ''),
      ],
      ...[it.approvedBy.join(', ') + (it.selfApproved ? ' (their own)' : ''), it.reason],
    ]),
  );
}
