import { type ReactNode, useState } from 'react';
import type { ConsentOffer } from '../../core/identity/oauth/schemas.js';
import type { AssistantScope } from '../../core/identity/oauth/scopes.js';
import type { Me } from '../../core/identity/schemas.js';
import { api, useApi } from '../api.js';
import { COMPANY_NAME } from '../shell/company.js';
import { Action } from '../ui/Action.js';
import { Check } from '../ui/Fields.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';

const WORDS: Record<AssistantScope, string> = {
  'catalog.read': 'Read the catalog, contracts and lineage',
  'access.request': 'Ask for access in your name',
  'data.read': 'Query the data that you can read',
  'deployments.read': 'See plans and deployments',
  'deployments.plan': 'Make plans',
  'deployments.run': 'Deploy, also to production if you may',
};

/** Where an AI assistant sends a person, to be let in by OAuth. Nothing leads back to it without a click. */
export function Consent({ me }: { me: Me }): ReactNode {
  const request = location.search.slice(1);
  const offer = useApi('POST /consents/preview', { body: { request } });
  return (
    <main className="alone stack wrap">
      <span className="brand">{COMPANY_NAME}</span>
      <Card>
        <Page title="Connect an assistant">
          <Loaded query={offer}>{(it) => <Question offer={it} request={request} person={me.name} />}</Loaded>
        </Page>
      </Card>
    </main>
  );
}

function Question({ offer, request, person }: { offer: ConsentOffer; request: string; person: string }): ReactNode {
  const { client, publisher, redirectHost, isLocal, asked, offered, days, fault } = offer;
  const [chosen, setChosen] = useState(asked.filter((scope) => offered.includes(scope)));
  async function answer(scope: AssistantScope[]): Promise<void> {
    location.assign((await api('POST /consents', { body: { request, scope } })).url);
  }
  function toggle(scope: AssistantScope): void {
    setChosen(chosen.includes(scope) ? chosen.filter((it) => it !== scope) : [...chosen, scope]);
  }
  function choices(legend: string, scopes: AssistantScope[]): ReactNode {
    return (
      scopes.length > 0 && (
        <fieldset className="stack tight">
          <legend className="small muted">{legend}</legend>
          {scopes.map((scope) => (
            <Check
              key={scope}
              label={offered.includes(scope) ? WORDS[scope] : `${WORDS[scope]} (you may not)`}
              disabled={!offered.includes(scope)}
              checked={chosen.includes(scope)}
              onChange={() => toggle(scope)}
            />
          ))}
        </fieldset>
      )
    );
  }

  if (fault !== undefined) {
    return (
      <>
        <p className="notice" data-tone="bad" role="alert">
          {client} has sent a request that cannot be granted. {fault}.
        </p>
        <Action label={`Tell ${redirectHost}`} run={() => answer([])} />
      </>
    );
  }
  return (
    <>
      <p>
        <strong>{client}</strong> wants to act as {person} for {days} days.{' '}
        {publisher ? `It is described by ${publisher}.` : 'It chose that name itself, and nobody has checked it.'}
      </p>
      <p>
        Access goes to <strong>{redirectHost}</strong>
        {isLocal && ', a program on this computer. Any program here could use that name'}. Allow it only if you have
        just asked it to connect.
      </p>
      {choices('It asks to', asked)}
      {choices(
        'You can also let it',
        offered.filter((scope) => !asked.includes(scope)),
      )}
      {[...asked, ...chosen].includes('data.read') && (
        <p className="notice" data-tone="warn" role="status">
          <strong>{asked.includes('data.read') ? 'It asks to read your data.' : 'It will read your data.'}</strong> It
          can then query the rows of every port that you can read, with your masks, and send them to whoever runs it.
        </p>
      )}
      <div className="row">
        {chosen.length > 0 && <Action label="Allow" tone="primary" run={() => answer(chosen)} />}
        <Action label="Decline" run={() => answer([])} />
      </div>
      <p className="muted small">You can revoke it at any time, in Settings under Tokens.</p>
    </>
  );
}
