import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { InstanceDetail } from '../../core/shaper/schemas.js';
import { useApi } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { Repository } from '../catalog/Repository.js';
import { UpkeepActions } from '../changes/UpkeepActions.js';
import { InstanceLink } from './Instances.js';
import { definitionPath, mappingKeyOf } from './paths.js';

/** Where an instance is changed, if that is not here. */
export function Origin({ type, entity, origin, sources }: InstanceDetail): ReactNode {
  const [root] = sources;
  const source = sources.at(-1);
  if (!origin || !root || !source) return entity && <InTheCatalog entity={entity} />;
  const { mappingName } = origin;
  const mapping = mappingKeyOf({ mappingName, sourceEntityTypeName: source.type, targetEntityTypeName: type });
  return (
    <div className="notice" data-tone="busy">
      <strong>It is derived, so it is not edited here</strong>
      <p>
        Change its source <InstanceLink to={root} />, or the mapping{' '}
        <Link href={definitionPath(mapping)}>{mappingName}</Link>.
      </p>
    </div>
  );
}

function InTheCatalog({ entity: ref }: { entity: string }): ReactNode {
  const { data: entity } = useApi('GET /entities/:ref', { ref });
  return (
    <div className="notice stack tight" data-tone="busy">
      <strong>It comes from the catalog, so it is not edited here</strong>
      <p className="wrap">
        Change <EntityLink to={ref} />
        {entity?.source.file && (
          <>
            , in the file <code>{entity.source.file}</code>
          </>
        )}
        . The instance follows by itself.
      </p>
      {entity && <Repository entity={entity} />}
      <div className="row">
        <UpkeepActions entity={ref} />
      </div>
    </div>
  );
}
