import { type ReactNode, useState } from 'react';
import { api, useAction } from '../api.js';
import { useMe } from '../session.js';
import { Field } from '../ui/Fields.js';
import { Card, Page } from '../ui/Page.js';
import { Failure } from '../ui/States.js';

/** The code is typed and never taken from the URL, so that a link alone cannot sign somebody else's terminal in. */
export function Device(): ReactNode {
  const { name } = useMe();
  const [userCode, setCode] = useState('');
  const confirm = useAction(() => api('POST /sign-in/device/confirm', { body: { userCode } }));

  return (
    <Page
      title="Sign in a command line"
      about={`It will act as ${name} for 30 days. Enter only a code that your own terminal shows.`}
    >
      <Card>
        {confirm.isSuccess ? (
          <p className="notice" data-tone="good" role="status">
            Done. You can return to your terminal.
          </p>
        ) : (
          <form className="stack" action={() => confirm.mutate()}>
            <Field
              label="Code"
              placeholder="XXXX-XXXX"
              required
              value={userCode}
              onChange={({ target }) => setCode(target.value)}
            />
            {confirm.error && <Failure error={confirm.error} />}
            <div>
              <button className="button primary">Confirm</button>
            </div>
          </form>
        )}
      </Card>
    </Page>
  );
}
