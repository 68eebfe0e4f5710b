import type { ReactNode } from 'react';
import type { Reply } from '../../api-client/createClient.js';
import { api } from '../api.js';
import { useQueryState, withQuery } from '../paths.js';
import { COMPANY_NAME } from '../shell/company.js';
import { Action } from '../ui/Action.js';
import { Card, Page } from '../ui/Page.js';

/** The URL carries only a code, so that no link can put words of its own on this page. */
const REASONS = new Map([
  ['unverified', 'Your identity provider gave no verified e-mail address. Verify it there, and try again.'],
  ['no-email', 'Your identity provider gave no e-mail address. Ask an administrator.'],
  ['not-allowed', 'That account is not allowed here. Use your company account, or ask an administrator.'],
  ['name-taken', 'Another account already has the name that your address gives. Ask an administrator.'],
  ['deactivated', 'Your account has been deactivated.'],
  ['link-used', 'That link has been used, or has expired.'],
  ['provider-down', 'Your identity provider does not answer. Try again in a moment.'],
]);

export function SignIn({ oidc, demoAccounts }: Reply<'GET /sign-in'>): ReactNode {
  const [{ error }] = useQueryState();
  const next = location.pathname === '/sign-in' ? '/' : `/${location.pathname.replace(/^\/+/, '')}${location.search}`;
  const become = (ref: string) => api('POST /sign-in/demo', { body: { ref } }).then(() => location.assign(next));

  return (
    <main className="alone stack">
      <span className="brand">{COMPANY_NAME}</span>
      <Card>
        <Page title="Sign in">
          {error && (
            <p className="notice" data-tone="bad" role="alert">
              {REASONS.get(error) ?? 'The sign-in did not succeed. Try again.'}
            </p>
          )}
          {oidc && (
            <a className="button primary" href={withQuery('/auth/oidc', { next })}>
              Continue with your company account
            </a>
          )}
          {demoAccounts.length > 0 && (
            <p className="muted">This is a demo. Try it as one of the example company&apos;s accounts.</p>
          )}
          <div className="stack tight">
            {demoAccounts.map(({ ref, name }) => (
              <Action key={ref} label={name} run={() => become(ref)} />
            ))}
          </div>
          {!oidc && (
            <p className="muted small">
              Sign in with the link that the server printed when it started, or ask an administrator for one.
            </p>
          )}
        </Page>
      </Card>
    </main>
  );
}
