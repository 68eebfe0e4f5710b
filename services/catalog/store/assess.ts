import { sha256 } from '../../../clients/sha256.js';
import type { Entity } from '../../../core/catalog/entity.js';
import { type Landscape, resourceTypeIdOf } from '../../../core/catalog/landscape.js';
import { linksOf } from '../../../core/catalog/links.js';
import type { Relation } from '../../../core/catalog/schemas.js';
import type { Finding } from '../../../core/findings.js';
import { checkEntity } from '../../../core/types/checkEntity.js';
import type { Mapping } from '../../../core/yaml/data.js';

export interface Assessment {
  /** The fields that the catalog fills in, to be merged over the document. */
  defaults: Mapping;
  relations: Relation[];
  findings: Finding[];
  /** The digest of the other three. */
  verdict: string;
}

/** `others` are findings that it takes more than the landscape to make. */
export function assess(entity: Entity, landscape: Landscape, others: Finding[] = []): Assessment {
  const type = landscape.typeOf(entity);
  const links = [...linksOf(entity), { type: 'instanceOf', target: type?.ref }];
  const pairs = links.flatMap(({ type, target }): [string, Relation][] =>
    target ? [[`${type} ${target}`, { type, targetRef: target }]] : [],
  );
  const result = {
    defaults: {
      metadata: { namespace: entity.namespace },
      spec: type && { instanceOf: type.ref, type: resourceTypeIdOf(type) },
    },
    relations: [...new Map(pairs).values()],
    findings: [...checkEntity(entity, landscape), ...others],
  };
  return { ...result, verdict: sha256(JSON.stringify(result)).slice(0, 32) };
}
