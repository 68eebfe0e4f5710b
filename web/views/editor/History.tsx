import type { ReactNode } from 'react';
import type { ViewRef } from '../../../core/views/schemas.js';
import { api, usePages } from '../../api.js';
import { Action } from '../../ui/Action.js';
import { Name } from '../../ui/Name.js';
import { Card } from '../../ui/Page.js';
import { Status, When } from '../../ui/Status.js';
import { PagedTable } from '../../ui/Table.js';

interface Props {
  target: ViewRef;
  current: number;
  hasDraft: boolean;
  /** Puts a text into the editor. */
  onOpen: (text: string) => void;
  onRevert: () => void;
}

export function History({ target, current, hasDraft, onOpen, onRevert }: Props): ReactNode {
  const open = async (version: number) => onOpen((await api('GET /views/:page', { ...target, version })).text);
  const revert = (version: number) => api('POST /views/:page/revert', { ...target, body: { version } }).then(onRevert);
  return (
    <Card
      title="History"
      actions={
        <Action label="Open the default" run={() => open(0)}>
          <p>The default takes the place of what is in the editor. Nothing is saved yet.</p>
        </Action>
      }
    >
      <PagedTable
        label="History"
        pages={usePages('GET /views/:page/versions', { ...target, limit: 10 })}
        empty={<p className="muted">Each save adds a version here.</p>}
        columns={{
          Version: ({ version }) => version,
          Saved: ({ createdAt, author }) => (
            <>
              <When at={createdAt} /> <p className="muted small">{author && <Name of={author} />}</p>
            </>
          ),
          Actions({ status, version }) {
            if (status === 'deleted') return <Status of={status} />;
            if (version === current) return <Status of="active">current</Status>;
            return (
              <div className="row">
                <Action label="Open" run={() => open(version)}>
                  {hasDraft && <p>Version {version} takes the place of your unsaved text.</p>}
                </Action>
                <Action label="Revert" run={() => revert(version)}>
                  <p>Version {version} is saved again, as the newest. It replaces what is in the editor.</p>
                </Action>
              </div>
            );
          },
        }}
      />
    </Card>
  );
}
