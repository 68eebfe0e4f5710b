import { ChevronDown, ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Concept, ConceptQuery } from '../../core/graph/schemas.js';
import { usePages } from '../api.js';
import { useQueryState } from '../paths.js';
import { Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { ShowMore } from '../ui/ShowMore.js';
import { Empty, Loaded } from '../ui/States.js';
import { useDebounced } from '../ui/useDebounced.js';
import { ConceptCard, conceptPath } from './ConceptCard.js';

export function Concepts(): ReactNode {
  const [{ iri, search = '' }, change] = useQueryState();
  const term = useDebounced(search).trim();
  const none = term ? (
    <Empty title="No concept matches">Labels and synonyms are searched, by the beginnings of their words.</Empty>
  ) : (
    <Empty title="There is no concept yet">
      They come from <Link href="/graph/sources">sources</Link>, such as a SKOS glossary.
    </Empty>
  );

  return (
    <div className="concept-browser">
      <Card>
        <Field
          label="Search concepts"
          type="search"
          value={search}
          onChange={({ target }) => change({ search: target.value })}
        />
        <Branch query={term ? { search: term } : { top: true }} empty={none} />
      </Card>
      {iri ? (
        <ConceptCard iri={iri} />
      ) : (
        <Card>
          <Empty title="Choose a concept">See what it means, and which products hold data about it.</Empty>
        </Card>
      )}
    </div>
  );
}

function Branch({ query, empty }: { query: ConceptQuery; empty?: ReactNode }): ReactNode {
  const pages = usePages('GET /graph/concepts', { ...query, limit: 50 });
  return (
    <Loaded query={pages}>
      {(concepts: Concept[]) =>
        concepts.length === 0 ? (
          empty
        ) : (
          <ul className="concept-tree">
            {concepts.map((concept) => (
              <Twig key={concept.iri} concept={concept} />
            ))}
            {pages.hasNextPage && (
              <li>
                <ShowMore onClick={() => void pages.fetchNextPage()} />
              </li>
            )}
          </ul>
        )
      }
    </Loaded>
  );
}

function Twig({ concept: { iri, label, synonyms, hasNarrower } }: { concept: Concept }): ReactNode {
  const [{ iri: chosen, search }] = useQueryState();
  const [isOpen, setOpen] = useState(false);
  return (
    <li>
      <div className="concept-line">
        {hasNarrower && (
          <button aria-label={`Narrower than ${label}`} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {isOpen ? <ChevronDown /> : <ChevronRight />}
          </button>
        )}
        <Link href={conceptPath(iri, search)} aria-current={iri === chosen ? 'true' : undefined}>
          {label} {search && <span className="muted small">{synonyms.slice(0, 3).join(', ')}</span>}
        </Link>
      </div>
      {isOpen && <Branch query={{ broader: iri }} />}
    </li>
  );
}
