import { useMutation } from '@tanstack/react-query';
import { type ReactNode, type SyntheticEvent, useState } from 'react';
import { resultCsv } from '../../core/access/accessCsv.js';
import { columnsOf } from '../../core/contracts/columnsOf.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import type { QueryResult } from '../../core/reading/protocol.js';
import { shortNameOf } from '../../core/urn.js';
import { type Data, type Mapping, textOf, valueAt } from '../../core/yaml/data.js';
import { api } from '../api.js';
import { CodeEditor } from '../code/CodeEditor.js';
import { findingsIn } from '../code/findingsIn.js';
import { Card } from '../ui/Page.js';
import { Empty, Failure } from '../ui/States.js';

export function QueryTab({ offer, canRead }: { offer: Offer; canRead: boolean }): ReactNode {
  const { id, environment, publicInfo } = offer;
  const [sql, setSql] = useState(textOf(valueAt(publicInfo as Data, 'query', 'value')) ?? '');
  const query = useMutation({
    mutationFn: () => api('POST /ports/:environment/:id/queries', { id, environment, body: { sql } }),
  });
  const columns = columnsOf(offer.fields as Mapping).map(({ name, dataType }) => {
    return { label: textOf(name) ?? '', detail: textOf(dataType) };
  });
  function run(): void {
    if (!query.isPending && sql.trim() !== '') query.mutate();
  }
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    run();
  }

  if (!canRead) return <Empty title="You cannot read this port">Once you have access, you can query it here.</Empty>;
  return (
    <>
      <Card>
        <form className="stack" onSubmit={submit}>
          <CodeEditor
            label="SQL"
            language="sql"
            lines={5}
            value={sql}
            onChange={setSql}
            onRun={run}
            words={columns}
            findings={findingsIn(query.error)}
          />
          <div className="row">
            <button className="button primary" disabled={query.isPending}>
              {query.isPending ? 'Running…' : 'Run'}
            </button>
            <span className="muted small">
              It runs read-only, as you, and is kept in the audit trail. Ctrl+Enter runs it too.
            </span>
          </div>
          {query.error && <Failure error={query.error} />}
        </form>
      </Card>
      {query.data && <Result result={query.data} file={`${shortNameOf(id)}.csv`} />}
    </>
  );
}

function Result({ result, file }: { result: QueryResult; file: string }): ReactNode {
  const { columns, rows, truncated } = result;
  const csv = `data:text/csv;charset=utf-8,${encodeURIComponent(resultCsv(result))}`;
  return (
    <Card
      title={truncated ? `The first ${count(rows.length, 'row')}` : count(rows.length, 'row')}
      actions={
        <a className="button" href={csv} download={file}>
          CSV
        </a>
      }
    >
      {truncated && <p className="muted">There are more. Narrow the query, or connect with a login of your own.</p>}
      <div className="scroller" tabIndex={0} role="group" aria-label="Result">
        <table>
          <thead>
            <tr>
              {columns.map(({ name, type }, index) => (
                <th key={index} scope="col" title={type}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, rowIndex) => (
              <tr key={rowIndex}>
                {row.map((value, index) => (
                  <td key={index}>{value ?? <span className="muted">NULL</span>}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Card>
  );
}
