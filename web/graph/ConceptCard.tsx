import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usesOfConcept } from '../../core/graph/examples.js';
import { cellOf } from '../../core/graph/results.js';
import type { Concept, SparqlResults } from '../../core/graph/schemas.js';
import { api, useApi } from '../api.js';
import { listingPath, withQuery } from '../paths.js';
import { Fact } from '../ui/Fact.js';
import { Id } from '../ui/Id.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Table } from '../ui/Table.js';

export function conceptPath(iri: string, search?: string): string {
  return withQuery('/graph/concepts', { search, iri });
}

export function ConceptCard({ iri }: { iri: string }): ReactNode {
  return (
    <div className="stack">
      <Loaded query={useApi('GET /graph/concept', { iri })}>
        {({ label, definition, synonyms, source, broader, narrower, related }) => (
          <>
            <Card title={label} actions={<span className="tag">{source}</span>}>
              {definition && <p className="wrap">{definition}</p>}
              <Id of={iri} />
              <div className="facts">
                {synonyms.length > 0 && <Fact label="Synonyms">{synonyms.join(', ')}</Fact>}
                <Neighbours label="Broader" concepts={broader} />
                <Neighbours label="Narrower" concepts={narrower} />
                <Neighbours label="Related" concepts={related} />
              </div>
            </Card>
            <Uses iri={iri} />
          </>
        )}
      </Loaded>
    </div>
  );
}

function Neighbours({ label, concepts }: { label: string; concepts: Concept[] }): ReactNode {
  if (concepts.length === 0) return undefined;
  return (
    <Fact label={label}>
      <div className="row">
        {concepts.map((concept) => (
          <Link key={concept.iri} className="tag" href={conceptPath(concept.iri)}>
            {concept.label}
          </Link>
        ))}
      </div>
    </Fact>
  );
}

function Uses({ iri }: { iri: string }): ReactNode {
  const query = usesOfConcept(iri);
  const uses = useQuery({ queryKey: ['uses', iri], queryFn: () => api('POST /graph/query', { body: { query } }) });
  const edit = <Link href={withQuery('/graph/query', { query })}>Open as a query</Link>;
  return (
    <Card title="Where it is used" actions={edit}>
      <Loaded query={uses}>
        {({ results }: SparqlResults) => (
          <Table
            label="Where it is used"
            rows={results?.bindings ?? []}
            empty={<Empty title="No deployed product is tagged with it">Nor with a narrower concept.</Empty>}
            columns={{
              Product: ({ product }) => cellOf(product),
              Listing: ({ id, environment, listing }) => (
                <Link href={listingPath({ id: cellOf(id), environment: cellOf(environment) })}>{cellOf(listing)}</Link>
              ),
              Column: ({ column }) => <code>{cellOf(column)}</code>,
              Concept: ({ concept }) => cellOf(concept),
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}
