import { lazy, type ReactNode, useState } from 'react';
import { FACETS } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { useQueryState } from '../paths.js';
import { Check, Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Page, Tabs } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { useDebounced } from '../ui/useDebounced.js';
import { Contracts } from './Contracts.js';
import { SearchCard } from './SearchCard.js';

const MeshGraph = lazy(() => import('./MeshGraph.js'));
const PAGE = 24;
const VALUES_SHOWN = 12;

export default function MarketplacePage({ params }: { params: { tab?: string } }): ReactNode {
  return (
    <Page title="Marketplace" about="What is deployed, and can be asked for">
      <Tabs
        base="/marketplace"
        current={params.tab}
        tabs={{ Search: <Search />, Mesh: <MeshGraph />, Contracts: <Contracts /> }}
      />
    </Page>
  );
}

function Search(): ReactNode {
  const [{ search = '', cursor, ...state }, setState] = useQueryState();
  const chosen = Object.fromEntries(FACETS.map((facet) => [facet, state[facet]?.split(',') ?? []]));
  const filters = Object.values(chosen).flat().length;
  // Only a narrow screen folds them away.
  const [showsFacets, setShowsFacets] = useState(false);
  const query = useApi(
    'GET /listing-cards',
    { search: useDebounced(search, 120), ...chosen, once: true, cursor, limit: PAGE },
    { isSteady: true, every: 15_000 },
  );
  function toggle(facet: string, value: string): void {
    const values = chosen[facet] ?? [];
    setState({
      cursor: undefined,
      [facet]: (values.includes(value) ? values.filter((it) => it !== value) : [...values, value]).join(),
    });
  }

  return (
    <>
      <Field
        label="Search names, descriptions, columns and tags"
        type="search"
        defaultValue={search}
        onChange={({ target }) => setState({ search: target.value, cursor: undefined })}
      />
      <Loaded query={query}>
        {({ items, facets, total, partial, nextCursor }) => (
          <div className="docs">
            <div className="stack facets" data-open={showsFacets || undefined}>
              <button className="button" aria-expanded={showsFacets} onClick={() => setShowsFacets(!showsFacets)}>
                Filters{filters > 0 && ` (${filters})`}
              </button>
              {FACETS.map((facet) => {
                const counts = new Map(facets[facet]?.map((it) => [it.value, it.count]));
                const values = [...new Set([...[...counts.keys()].slice(0, VALUES_SHOWN), ...(chosen[facet] ?? [])])];
                return (
                  <fieldset key={facet} className="facet small">
                    <legend className="muted">{facet === 'compliance' ? 'policies' : facet}</legend>
                    {values.map((value) => (
                      <Check
                        key={value}
                        label={
                          <span>
                            {facet === 'owner' ? <Name of={value} /> : facet === 'environment' ? value : wordFor(value)}{' '}
                            ({counts.get(value) ?? 0})
                          </span>
                        }
                        checked={chosen[facet]?.includes(value)}
                        onChange={() => toggle(facet, value)}
                      />
                    ))}
                  </fieldset>
                );
              })}
            </div>
            <div className="stack">
              <p className="muted" role="status">
                {count(total, 'result')}
                {partial && ' with some of these words. Nothing has them all.'}
              </p>
              {!state.environment && (facets.environment?.length ?? 0) > 1 && (
                <p className="muted small">
                  Each shows once, in the last environment that it has reached. Choose an environment to see what is
                  there.
                </p>
              )}
              {total === 0 && <Empty title="Nothing matches">A product is listed once it is deployed.</Empty>}
              <div className="tiles">
                {items.map((result) => (
                  <SearchCard key={`${result.environment} ${result.id}`} result={result} />
                ))}
              </div>
              <div className="row">
                {cursor && (
                  <button
                    className="button"
                    onClick={() =>
                      setState({ cursor: Number(cursor) > PAGE ? String(Number(cursor) - PAGE) : undefined })
                    }
                  >
                    Previous
                  </button>
                )}
                {nextCursor && (
                  <button className="button" onClick={() => setState({ cursor: nextCursor })}>
                    Next
                  </button>
                )}
              </div>
            </div>
          </div>
        )}
      </Loaded>
    </>
  );
}
