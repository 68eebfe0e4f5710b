import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'wouter';
import { kindIn, nameIn, parseRef } from '../../core/catalog/refs.js';
import { adviceForPage } from '../../core/forPage.js';
import { linksIn, textsOf } from '../../core/templates/output.js';
import type { TemplateRun } from '../../core/templates/schemas.js';
import { api, queries, useApi } from '../api.js';
import { Repository } from '../catalog/Repository.js';
import { entityPath, withQuery } from '../paths.js';
import { Action } from '../ui/Action.js';
import { ExternalLink } from '../ui/ExternalLink.js';
import { Fact } from '../ui/Fact.js';
import { Findings } from '../ui/Findings.js';
import Markdown from '../ui/Markdown.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, timeOfDay, When } from '../ui/Status.js';
import { templatePath, type Trail, useTrail } from './paths.js';
import './templates.css';

export default function RunPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const queryKey = ['template run', id];
  const run = useQuery({
    queryKey,
    /** The server holds each request until the log has grown. */
    async queryFn(): Promise<TemplateRun> {
      const known = queries.getQueryData<TemplateRun>(queryKey);
      const wait = known?.status === 'running' ? 20 : 0;
      const news = await api('GET /template-runs/:id', { id, after: known?.log.at(-1)?.number ?? 0, wait });
      return { ...news, log: [...(known?.log ?? []), ...news.log] };
    },
    refetchInterval: ({ state }) => state.data?.status === 'running' && (state.error ? 2000 : 50),
  });

  // A new product brings its team new rights.
  const hasSucceeded = run.data?.status === 'succeeded';
  useEffect(() => {
    if (hasSucceeded) void queries.invalidateQueries();
  }, [hasSucceeded]);
  return <Loaded query={run}>{(data) => <Run run={data} />}</Loaded>;
}

function Run({ run }: { run: TemplateRun }): ReactNode {
  const { id, title, status, version, createdBy, createdAt, steps, log, failure, workflowUrl } = run;
  const trail = useTrail();
  const about = (
    <>
      Version {version}, run by <Name of={createdBy} />, <When at={createdAt} />
    </>
  );
  return (
    <Page title={title} badge={<Status of={status} />} about={about} actions={<Actions run={run} trail={trail} />}>
      {failure && (
        <div role="alert" className="stack tight">
          <div className="notice" data-tone="bad">
            <strong>{failure.message}</strong>
            <p>{failure.fix && adviceForPage(failure.fix)}</p>
          </div>
          <Findings findings={failure.findings} />
        </div>
      )}
      {status === 'succeeded' && <Result run={run} />}
      <div className="run-panes">
        <Card title="Steps">
          <ol className="list">
            {steps.map((step, index) => (
              <li key={index} className="row spread">
                {step.name}
                <Status of={step.status} />
              </li>
            ))}
          </ol>
        </Card>
        <Card title="Log" actions={workflowUrl && <ExternalLink href={workflowUrl}>Workflow</ExternalLink>}>
          <div className="run-log" role="log" aria-label={`Log of the run ${id}`} tabIndex={0}>
            {log.length === 0 && <p className="muted">Waiting for a worker…</p>}
            {log.map(({ number, at, level, message }) => (
              <p key={number} data-level={level}>
                <time dateTime={at}>{timeOfDay(at)}</time>
                <span>{message}</span>
              </p>
            ))}
          </div>
        </Card>
      </div>
    </Page>
  );
}

function Actions({
  run: { id, status, template, answers, entities },
  trail,
}: {
  run: TemplateRun;
  trail: Trail;
}): ReactNode {
  if (status === 'running') return <Action label="Cancel" run={() => api('POST /template-runs/:id/cancel', { id })} />;
  if (status !== 'succeeded') {
    return (
      <>
        <Link className="button" href={withQuery(templatePath(template), trail)} state={{ answers }}>
          Change the answers
        </Link>
        <Action label="Retry" tone="primary" run={() => api('POST /template-runs/:id/retry', { id })} />
      </>
    );
  }
  const product = trail.product ?? entities.find((ref) => ref.startsWith('system:'));
  const next = trail.blueprint
    ? withQuery(templatePath(trail.blueprint), { product })
    : entityPath(parseRef(product ?? '') ?? '');
  return (
    product && (
      <Link className="button primary" href={next}>
        {trail.blueprint ? 'Go on with the blueprint' : 'Open the product'}
      </Link>
    )
  );
}

function Result({ run: { output, entities } }: { run: TemplateRun }): ReactNode {
  const given = linksIn(output);
  const links: typeof given = given.length > 0 ? given : entities.map((entityRef) => ({ title: 'Entity', entityRef }));
  const texts = textsOf(output);
  if (links.length + texts.length === 0) return undefined;
  return (
    <Card title="Result">
      <div className="run-links">
        {links.map(({ title, url, entityRef = '' }, index) => {
          const ref = parseRef(entityRef, { kind: 'component' });
          return (
            <Fact key={index} label={title}>
              {ref ? (
                <Link href={entityPath(ref)}>
                  <Name of={ref} />
                </Link>
              ) : (
                <ExternalLink href={url}>{url}</ExternalLink>
              )}
            </Fact>
          );
        })}
      </div>
      {entities.map((ref) => (
        <RepositoryOf key={ref} entity={ref} />
      ))}
      {texts.map(({ title, content }, index) => (
        <Markdown key={index} text={title ? `## ${title}\n\n${content}` : content} resolve={() => undefined} />
      ))}
    </Card>
  );
}

function RepositoryOf({ entity: ref }: { entity: string }): ReactNode {
  // What a pull request proposes is not in the catalog yet, so this looks in a list, which may be empty.
  const filter = `kind=${kindIn(ref)},metadata.name=${nameIn(ref)}`;
  const entity = useApi('GET /entities', { filter }).data?.items.find((it) => it.ref === ref);
  return entity && <Repository entity={entity} />;
}
