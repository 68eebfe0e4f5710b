import { useMutation } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { EXAMPLE_QUERIES } from '../../core/graph/examples.js';
import { cellOf } from '../../core/graph/results.js';
import type { SparqlResults } from '../../core/graph/schemas.js';
import { count, formatDuration } from '../../core/quantities.js';
import { api } from '../api.js';
import { CodeEditor } from '../code/CodeEditor.js';
import { findingsIn } from '../code/findingsIn.js';
import { useQueryState, withQuery } from '../paths.js';
import { Card } from '../ui/Page.js';
import { ShowMore } from '../ui/ShowMore.js';
import { Empty, Failure, Loading } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { useDraft } from '../ui/useDraft.js';

const [FIRST_EXAMPLE = ''] = Object.values(EXAMPLE_QUERIES);
/** The classes and properties that the examples use. */
const TERMS = [
  ...new Set(
    Object.values(EXAMPLE_QUERIES)
      .join(' ')
      .match(/\b[a-z]+:\w+/g),
  ),
].map((label) => ({ label }));
const ROWS_AT_ONCE = 200;
/** A longer query would not fit in the address. */
const LONGEST_LINKED = 4_000;

export function QueryEditor(): ReactNode {
  const [{ query: linked }, change] = useQueryState();
  const [draft, keep] = useDraft<{ text: string; linked?: string }>('sparql');
  // A link to another query comes before what was typed.
  const text = draft && (!linked || linked === draft.linked) ? draft.text : (linked ?? FIRST_EXAMPLE);
  const answer = useMutation({
    async mutationFn(query: string) {
      const began = performance.now();
      const results = await api('POST /graph/query', { body: { query } });
      return { query, results, time: Math.round(performance.now() - began) };
    },
  });

  function run(query: string): void {
    const inAddress = query.length <= LONGEST_LINKED ? query : undefined;
    keep({ text: query, linked: inAddress });
    change({ query: inAddress });
    answer.mutate(query);
  }

  return (
    <>
      <div className="query-editor">
        <Card>
          <CodeEditor
            label="SPARQL query"
            language="sparql"
            lines={15}
            value={text}
            onChange={(next) => keep({ text: next, linked })}
            onRun={() => text.trim() !== '' && run(text)}
            words={TERMS}
            findings={findingsIn(answer.error)}
          />
          <div className="row">
            <button className="button primary" disabled={answer.isPending || !text.trim()} onClick={() => run(text)}>
              <Play />
              Run
            </button>
            <span className="muted small">Ctrl+Enter runs it too. Queries can only read.</span>
          </div>
        </Card>
        <Card title="Examples">
          <div className="query-examples">
            {Object.entries(EXAMPLE_QUERIES).map(([title, query]) => (
              <button key={title} aria-pressed={query === text} onClick={() => run(query)}>
                {title}
              </button>
            ))}
          </div>
        </Card>
      </div>
      <div className="stack" aria-live="polite">
        {answer.isPending && <Loading />}
        {answer.error && <Failure error={answer.error} />}
        {answer.data && <Results {...answer.data} />}
      </div>
    </>
  );
}

function Results({ query, results, time }: { query: string; results: SparqlResults; time: number }): ReactNode {
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  const { head, boolean, triples } = results;
  const rows = results.results?.bindings ?? [];
  const lines = triples?.split('\n').filter(Boolean);
  const size = lines ? count(lines.length, 'triple') : count(rows.length, 'row');
  const address = withQuery('/sparql', { query });
  const actions = (
    <>
      <span className="muted small">
        {boolean === undefined && size} in {formatDuration(time)}
      </span>
      {query.length <= LONGEST_LINKED && (
        <a className="button" href={address} download={lines ? 'graph.ttl' : 'results.json'}>
          Download
        </a>
      )}
    </>
  );

  return (
    <Card title="Result" actions={actions}>
      {boolean !== undefined && <strong>{boolean ? 'Yes' : 'No'}</strong>}
      {lines && <pre>{lines.slice(0, shown).join('\n')}</pre>}
      {results.results && (
        <div className="query-rows">
          <Table
            label="Result"
            rows={rows.slice(0, shown)}
            empty={<Empty title="Nothing matches" />}
            columns={Object.fromEntries(
              (head.vars ?? []).map((name) => [`?${name}`, (row: (typeof rows)[number]) => cellOf(row[name])]),
            )}
          />
        </div>
      )}
      {(lines ?? rows).length > shown && <ShowMore onClick={() => setShown(shown + ROWS_AT_ONCE)} />}
    </Card>
  );
}
