import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';

export function AddLocation(): ReactNode {
  const { can } = useMe();
  const [, navigate] = useLocation();
  async function add({ text }: Answers): Promise<void> {
    await api('POST /locations', {
      wait: 10,
      body: { target: text('target') ?? '', branch: text('branch'), path: text('path') },
    });
    navigate('/settings/locations');
  }

  return (
    can('catalog.add') && (
      <Action label="Add a location" confirm="Add" tone="primary" run={add}>
        <Field
          label={can('catalog.disk', {}) ? 'Git URL, or path on the server' : 'Git URL'}
          name="target"
          required
          placeholder="https://github.com/acme/orders"
        />
        <div className="row">
          <Field label="Branch (optional)" name="branch" />
          <Field label="Folder, file or glob (optional)" name="path" />
        </div>
      </Action>
    )
  );
}
