import type { ReactNode } from 'react';
import type { Connection, PortRef } from '../../core/access/readingSchemas.js';
import { api, useAction } from '../api.js';
import { Copyable } from '../ui/Copyable.js';
import { Dialog } from '../ui/Dialog.js';
import { Fact } from '../ui/Fact.js';
import { Failure } from '../ui/States.js';
import { When } from '../ui/Status.js';

/** Makes the reader a login, and shows it once. */
export function Connect({ port }: { port: PortRef }): ReactNode {
  const login = useAction(() => api('POST /ports/:environment/:id/logins', { ...port, body: {} }));
  return (
    <>
      <button className="button primary" disabled={login.isPending} onClick={() => login.mutate()}>
        Connect
      </button>
      {(login.data ?? login.error) && (
        <Dialog title="Your login" onClose={login.reset}>
          {login.data && <Credentials of={login.data} />}
          {login.error && <Failure error={login.error} />}
          <div>
            <button className="button" onClick={login.reset}>
              Close
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}

function Credentials({ of: connection }: { of: Connection }): ReactNode {
  const { technology, host, port, database, user, password, sessionToken, expiresAt, examples } = connection;
  const facts = { Technology: technology, Host: host, Port: port, Database: database, User: user, Password: password };
  return (
    <>
      <p>
        It is yours alone, and lasts until <When at={expiresAt} />. The password is shown only now.
      </p>
      <div className="facts">
        {Object.entries({ ...facts, ...(sessionToken && { 'Session token': sessionToken }) }).map(([label, value]) => (
          <Fact key={label} label={label}>
            <code>{value}</code>
          </Fact>
        ))}
      </div>
      {examples.map(({ name, text }) => (
        <Copyable key={name} label={name} text={text} />
      ))}
    </>
  );
}
