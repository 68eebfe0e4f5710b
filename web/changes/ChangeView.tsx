import { type ReactNode, useState } from 'react';
import { describeOutcome } from '../../core/changes/describeOutcome.js';
import type { Change, Way } from '../../core/changes/schemas.js';
import { adviceForPage } from '../../core/forPage.js';
import { api, useAction } from '../api.js';
import { ExternalLink } from '../ui/ExternalLink.js';
import { Field } from '../ui/Fields.js';
import { Findings } from '../ui/Findings.js';
import { Failure } from '../ui/States.js';
import { toneOf } from '../ui/Status.js';
import './changes.css';
import { Conflicts } from './Conflicts.js';
import { Diff } from './Diff.js';
import { ImpactView } from './ImpactView.js';

interface Props {
  /** Give the component its id as `key`, if another can take its place. */
  change: Change;
  onApplied?: (change: Change) => void;
  /** The buttons that settle one file's conflicts. */
  conflictActions?: (path: string) => ReactNode;
  /** Further buttons, such as one that leads back. They are shown until the change has been applied. */
  children?: ReactNode;
}

/** A proposed change: what it would break, its diff, and the buttons that apply it. */
export function ChangeView({ change: proposed, onApplied, conflictActions, children }: Props): ReactNode {
  const { id, target, impact, findings, conflicts, files } = proposed;
  const [message, setMessage] = useState(proposed.title);
  const apply = useAction(async (way: Way) => {
    let change = await api('POST /changes/:id/apply', {
      id,
      wait: 30,
      body: { way, message: message.trim() || undefined },
    });
    while (change.status === 'applying') change = await api('GET /changes/:id', { id, wait: 30 });
    if (toneOf(change.status) === 'good') onApplied?.(change);
    return change;
  });
  const change = apply.data ?? proposed;
  const isOpen = change.status === 'proposed' || change.status === 'failed';
  const commit = `${target === 'folder' ? 'Save' : 'Commit'}${impact?.status === 'breaking' ? ' anyway' : ''}`;

  return (
    <div className="stack">
      {impact && <ImpactView impact={impact} />}
      <Findings findings={findings} />
      <Conflicts conflicts={conflicts} actions={conflictActions} />
      <p className="small muted wrap">
        In <code>{change.origin}</code>
        {change.baseCommit && `, at ${change.baseCommit.slice(0, 7)}`}
      </p>
      {files.map((file) => (
        <Diff key={file.path} file={file} />
      ))}
      {isOpen && files.length === 0 && <p>No file changes. Only the new version is recorded.</p>}
      {isOpen && target !== 'folder' && files.length > 0 && (
        <Field
          label="Commit message"
          value={message}
          maxLength={200}
          onChange={(event) => setMessage(event.target.value)}
        />
      )}
      {apply.error ? <Failure error={apply.error} /> : change.status !== 'proposed' && <Outcome change={change} />}
      {toneOf(change.status) !== 'good' && (
        <div className="row">
          {isOpen && (
            <button
              type="button"
              className="button primary"
              disabled={apply.isPending}
              onClick={() => apply.mutate('commit')}
            >
              {commit}
            </button>
          )}
          {isOpen && target !== 'folder' && files.length > 0 && (
            <button
              type="button"
              className="button"
              disabled={apply.isPending}
              onClick={() => apply.mutate('pull-request')}
            >
              {target === 'host' ? 'Open a pull request' : 'Push a branch'}
            </button>
          )}
          {children}
        </div>
      )}
    </div>
  );
}

function Outcome({ change }: { change: Change }): ReactNode {
  const { status, fix, pullRequestUrl } = change;
  return (
    <div className="notice" role="status" data-tone={toneOf(status)}>
      <strong>{describeOutcome(change)}</strong>
      <p>
        {pullRequestUrl ? (
          <ExternalLink href={pullRequestUrl}>{pullRequestUrl}</ExternalLink>
        ) : (
          fix && adviceForPage(fix)
        )}
      </p>
    </div>
  );
}
