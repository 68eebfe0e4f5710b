import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { parseRef } from '../../core/catalog/refs.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { useApi } from '../api.js';
import { upkeepPath } from '../changes/paths.js';
import { Name } from '../ui/Name.js';

const MOST = 3;

/** The way from a failure to its mend: a button for each of these components that the person can edit. */
export function EditLinks({ source, components }: Pick<Plan, 'source'> & { components: string[] }): ReactNode {
  if (source?.kind !== 'sources') return null;
  const entities = new Set(components.flatMap((id) => parseRef(id) ?? []));
  return [...entities].slice(0, MOST).map((entity) => <EditLink key={entity} entity={entity} />);
}

function EditLink({ entity }: { entity: string }): ReactNode {
  const { data } = useApi('GET /entities/:ref/upkeep', { ref: entity });
  if (!data?.mayChange || data.editTemplates.length !== 1) return null;
  return (
    <Link className="button" href={upkeepPath(entity, 'edit')}>
      <span>
        Edit <Name of={entity} />
      </span>
    </Link>
  );
}
