import { lazy, type ReactNode, Suspense, useState } from 'react';
import { Link } from 'wouter';
import { kindIn } from '../../core/catalog/refs.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import type { Mapping } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { api, useApi } from '../api.js';
import { Highlighted } from '../code/Highlighted.js';
import { useQueryState, withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Card } from '../ui/Page.js';
import { ShowMore } from '../ui/ShowMore.js';
import { Empty, Loaded, Loading } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { EntityLink } from './EntityLink.js';
import { RelationGraph } from './RelationGraph.js';
import { Repository } from './Repository.js';

const Markdown = lazy(() => import('../ui/Markdown.js'));
const Reverse = lazy(() => import('../drift/Reverse.js'));

/** The tabs that every entity has. */
export function entityTabs(entity: CatalogEntity): Record<string, ReactNode> {
  return {
    Relations: <Relations entity={entity} />,
    Docs: entity.source.locationId && <Docs entity={entity} />,
    Source: <Source entity={entity} />,
    Reverse: kindIn(entity.ref) === 'component' && (
      <Suspense fallback={<Loading />}>
        <Reverse entity={entity} />
      </Suspense>
    ),
  };
}

function Relations({ entity }: { entity: CatalogEntity }): ReactNode {
  const { relations } = entity;
  const [shown, setShown] = useState(100);
  return (
    <Card>
      <RelationGraph entity={entity} />
      <Table
        label="Relations"
        rows={relations.slice(0, shown)}
        empty={<Empty title="It has no relations" />}
        columns={{
          Relation: ({ type }) => wordFor(type).toLowerCase(),
          Entity: ({ targetRef }) => <EntityLink to={targetRef} />,
          Kind: ({ targetRef }) => <span className="tag">{wordFor(kindIn(targetRef))}</span>,
        }}
      />
      {shown < relations.length && <ShowMore onClick={() => setShown(shown + 200)} />}
    </Card>
  );
}

function Source({ entity }: { entity: CatalogEntity }): ReactNode {
  const {
    source: { file, commit, locationId: id },
    relations,
    findings,
    state,
    ref,
    ...document
  } = entity;
  const sync = () =>
    api('POST /locations/sync', { body: { id } }).then(() => api('GET /locations/:id', { id: id ?? '', wait: 30 }));
  return (
    <Card
      title="As the catalog has read it"
      actions={useMe().can('catalog.sync') && id && <Action label="Read again" run={sync} />}
    >
      <Repository entity={entity} />
      <p className="muted">
        <code>{file}</code>
        {commit && (
          <>
            {' '}
            at <code>{commit.slice(0, 10)}</code>
          </>
        )}
      </p>
      <Highlighted language="yaml" text={writeYaml(document as unknown as Mapping)} />
    </Card>
  );
}

function Docs({ entity: { ref } }: { entity: CatalogEntity }): ReactNode {
  const [{ page: wanted }] = useQueryState();
  const docs = useApi('GET /entities/:ref/docs', { ref, page: wanted }, { isSteady: true });
  const hrefOf = (page: string) => withQuery(location.pathname, { page });
  const resolveFrom = (from: string) => (href: string) => {
    const path = pathInDocs(href, from);
    return path?.endsWith('.md') ? `${location.pathname}?page=${path}` : undefined;
  };
  const imageFrom = (from: string) => (src: string) => {
    const path = pathInDocs(src, from);
    return path && `/api/v1/entities/${encodeURIComponent(ref)}/docs/image?path=${path}`;
  };

  return (
    <Card>
      <Loaded query={docs}>
        {({ pages, page }) =>
          !page ? (
            <Empty title="There are no docs">Put Markdown in a folder docs beside its catalog-info.yaml.</Empty>
          ) : (
            <div className="docs">
              <nav aria-label="Pages">
                <ul className="list">
                  {pages.map(({ path, title }) => (
                    <li key={path}>
                      <Link href={hrefOf(path)} aria-current={path === page.path ? 'page' : undefined}>
                        {title}
                      </Link>
                    </li>
                  ))}
                </ul>
              </nav>
              <Suspense fallback={<Loading />}>
                <Markdown text={page.markdown} resolve={resolveFrom(page.path)} locateImage={imageFrom(page.path)} />
              </Suspense>
            </div>
          )
        }
      </Loaded>
    </Card>
  );
}

/** Where a page's link leads within the docs, fit for a query. An address on any host leads nowhere. */
function pathInDocs(href: string, from: string): string | undefined {
  const url = URL.parse(href, `file:///${from}`);
  if (url?.protocol !== 'file:' || url.host !== '') return undefined;
  return url.pathname.slice(1).replaceAll(/[&+]/g, encodeURIComponent);
}
