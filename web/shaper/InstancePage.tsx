import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { count } from '../../core/quantities.js';
import { isRoot } from '../../core/shaper/model.js';
import type { InstanceDetail, InstanceView } from '../../core/shaper/schemas.js';
import { api, queries, useApi } from '../api.js';
import { Highlighted } from '../code/Highlighted.js';
import { withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Dialog } from '../ui/Dialog.js';
import { Id } from '../ui/Id.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { InstanceLink } from './Instances.js';
import { Links } from './Links.js';
import { Origin } from './Origin.js';
import { definitionPath, instancePath, typeKey } from './paths.js';
import { inPlainWords, nameOf } from './words.js';

export default function InstancePage({ params: { id } }: { params: { id: string } }): ReactNode {
  return <Loaded query={useApi('GET /shaper/instances/:id', { id })}>{(instance) => <Detail {...instance} />}</Loaded>;
}

/** What was written stands on the left, and what mappings made of it on the right. */
function Detail(instance: InstanceDetail): ReactNode {
  const { id, type, status, sources, derived } = instance;
  const { data: model } = useApi('GET /shaper/model', {});
  const isKnown = model?.entityTypes.some(({ name }) => name === type) === true;
  const isSource = isKnown && isRoot(model, type);
  const [first = instance, ...following] = [...sources, instance, ...derived];
  const actions = useMe().can('shaper.write', {}) && status === 'written' && (
    <>
      <Delete {...instance} />
      {isSource && <Derive {...instance} />}
      <Link className="button primary" href={`${instancePath(instance)}/edit`}>
        Edit
      </Link>
    </>
  );
  return (
    <Page
      title={nameOf(instance)}
      about={
        <>
          One of the <Link href={withQuery('/shaper/instances', { type })}>instances</Link> of the type{' '}
          <Link href={definitionPath(typeKey(type))}>{type}</Link>
        </>
      }
      actions={actions}
    >
      <Origin {...instance} />
      <div className="halves">
        <Values of={first} current={id} />
        {(isSource || following.length > 0) && (
          <div className="stack">
            {following.map((each) => (
              <Values key={each.id} of={each} current={id} />
            ))}
            {following.length === 0 && (
              <Card>
                <Empty title="Nothing has been derived from it" />
              </Card>
            )}
          </div>
        )}
      </div>
      {isKnown && <Links instance={instance} model={model} />}
    </Page>
  );
}

function Values({ of: instance, current }: { of: InstanceView; current: string }): ReactNode {
  const { id, type, origin, yaml } = instance;
  return (
    <Card
      title={type}
      actions={
        <span className="badge" data-tone={origin ? 'plain' : 'good'}>
          {origin ? `derived by ${origin.mappingName}` : 'as written'}
        </span>
      }
    >
      <Highlighted language="yaml" text={yaml} />
      <p className="small">{id === current ? <Id of={id} /> : <InstanceLink to={instance} />}</p>
    </Card>
  );
}

function Derive({ id, derived }: InstanceDetail): ReactNode {
  return (
    <>
      {derived.length > 0 && (
        <Action
          label="Delete what was derived"
          run={() => inPlainWords(api('DELETE /shaper/instances/:id/derived', { id }))}
        >
          <p>This deletes {count(derived.length, 'derived instance')}. You can derive again at any time.</p>
        </Action>
      )}
      <Action
        label={derived.length > 0 ? 'Derive again' : 'Derive'}
        run={() => inPlainWords(api('PUT /shaper/instances/:id/derived', { id }))}
      />
    </>
  );
}

function Delete(instance: InstanceDetail): ReactNode {
  const { id, type, links, derived } = instance;
  const [, navigate] = useLocation();
  const [isExplaining, setExplaining] = useState(false);
  async function run(): Promise<void> {
    await inPlainWords(api('DELETE /shaper/instances/:id', { id }));
    // Otherwise the page would ask for it once more.
    queries.removeQueries({ queryKey: ['GET /shaper/instances/:id', { id }] });
    navigate(withQuery('/shaper/instances', { type }), { replace: true });
  }
  if (links.length + derived.length === 0) {
    return (
      <Action label="Delete" tone="danger" run={run}>
        <p>{nameOf(instance)} is deleted with all its values. This cannot be undone.</p>
      </Action>
    );
  }
  return (
    <>
      <button className="button danger" onClick={() => setExplaining(true)}>
        Delete
      </button>
      {isExplaining && (
        <Dialog title={`${nameOf(instance)} is still in use`} onClose={() => setExplaining(false)}>
          {links.length > 0 && <p>First unlink it from {links.map((it) => nameOf(it.instance)).join(', ')}.</p>}
          {derived.length > 0 && <p>First delete what was derived from it: {derived.map(nameOf).join(', ')}.</p>}
          <div className="row">
            <button className="button" onClick={() => setExplaining(false)}>
              Close
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
