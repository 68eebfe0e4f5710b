import type { ReactNode } from 'react';
import { parseTarget } from '../../core/catalog/parseTarget.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { Fact } from '../ui/Fact.js';
import { Id } from '../ui/Id.js';

/** The address from which to clone an entity's files, if they are in Git. */
export function Repository({ entity: { source } }: { entity: CatalogEntity }): ReactNode {
  const target = source.location === undefined ? undefined : parseTarget(source.location);
  if (target?.type !== 'git') return null;
  return (
    <Fact label={target.ref ? `Clone from, on the branch ${target.ref}` : 'Clone from'}>
      <Id of={target.url} />
      {target.url.startsWith('file:') && (
        <p className="muted small">It lies on the disk of Meshwright&apos;s server.</p>
      )}
    </Fact>
  );
}
