import { kindIn, nameIn } from '../catalog/refs.js';
import type { Answers } from './form.js';

const OWNER = 'group:owners';

/** What can be told of an entity from its reference alone, as in `component:default/finance.cashflow.0.port`. */
export function standInFor(ref: string): Answers {
  const kind = kindIn(ref);
  const name = nameIn(ref);
  const parts = name.split('.');
  const isInDomain = (kind === 'system' || kind === 'component') && parts.length >= 3;
  const place = isInDomain && {
    domain: `domain:${parts[0] ?? ''}`,
    ...(kind === 'component' && { system: `system:${parts.slice(0, 3).join('.')}` }),
  };
  const ownName = isInDomain ? parts.at(kind === 'system' ? -2 : -1) : name;
  return {
    ref,
    apiVersion: 'backstage.io/v1alpha1',
    kind: kind.charAt(0).toUpperCase() + kind.slice(1),
    metadata: { name },
    spec: { owner: OWNER, ...place, mesh: { name: ownName } },
  };
}
