import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { entityOf, titleOf } from '../../core/catalog/entity.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { type Mapping, textOf } from '../../core/yaml/data.js';
import { entityPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Status } from '../ui/Status.js';

export function EntityLink({ to, children = <Name of={to} /> }: { to: string; children?: ReactNode }): ReactNode {
  return <Link href={entityPath(to)}>{children}</Link>;
}

export function titleOfEntity(entity: CatalogEntity): string {
  return titleOf(entityOf(entity as unknown as Mapping));
}

/** A field of an entity, which its author may have filled with anything. */
export function textIn(fields: object | undefined, key: string): string | undefined {
  return textOf((fields as Mapping | undefined)?.[key]);
}

export const ENTITY_COLUMNS = {
  Name: (entity: CatalogEntity): ReactNode => (
    <>
      <EntityLink to={entity.ref}>{titleOfEntity(entity)}</EntityLink>
      <p>
        <code className="muted">{entity.metadata.name}</code>
      </p>
    </>
  ),
  Type: ({ kind, spec }: CatalogEntity): ReactNode => (
    <span className="tag unbroken">{wordFor(textIn(spec, 'type') ?? kind)}</span>
  ),
  Description: ({ metadata }: CatalogEntity): ReactNode => textIn(metadata, 'description')?.slice(0, 160),
  State: ({ state }: CatalogEntity): ReactNode => <Status of={state} />,
};
