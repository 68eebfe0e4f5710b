import type { ReactNode } from 'react';
import type { Grant } from '../../core/access/schemas.js';
import { api } from '../api.js';
import { Action } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';

export function EndAccess({
  label,
  of: { identity, port: id, environment },
}: {
  label: string;
  of: Pick<Grant, 'identity' | 'port' | 'environment'>;
}): ReactNode {
  return (
    <Action
      label={label}
      tone="danger"
      run={({ text }) =>
        api('POST /ports/:environment/:id/access/end', { id, environment, body: { identity, note: text('note') } })
      }
    >
      <p>
        This ends every grant of <Name of={identity} /> on <Name of={id} /> in {environment}, with its pending requests
        and its open connections. What it reads through a group stays.
      </p>
      <Field label="Why" name="note" />
    </Action>
  );
}
