import type { ReactNode } from 'react';
import { parseTarget } from '../../core/catalog/parseTarget.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { useApi } from '../api.js';
import { Fact } from '../ui/Fact.js';
import { Id } from '../ui/Id.js';

/** The address from which to clone an entity's files, if they are in Git. */
export function Repository({ entity: { ref, source } }: { entity: CatalogEntity }): ReactNode {
  const target = source.location === undefined ? undefined : parseTarget(source.location);
  // Git knows no `local:` address, so such a repository is cloned from its path.
  const isLocal = target?.type === 'git' && target.url.startsWith('local:');
  const { data: upkeep } = useApi('GET /entities/:ref/upkeep', { ref }, { enabled: isLocal });
  if (target?.type !== 'git') return null;
  const address = isLocal ? upkeep?.localRepository : target.url;
  if (address === undefined) return null;
  return (
    <Fact label={target.ref ? `Clone from, on the branch ${target.ref}` : 'Clone from'}>
      <Id of={address} />
      {(isLocal || address.startsWith('file:')) && (
        <p className="muted small">It lies on the disk of Meshwright&apos;s server.</p>
      )}
    </Fact>
  );
}
