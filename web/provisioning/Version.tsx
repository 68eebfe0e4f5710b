import { GitCommitHorizontal, Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PlanSource } from '../../core/provisioning/schemas.js';
import './provisioning.css';

export interface Versioned {
  version?: string;
  source?: PlanSource;
}

/** What is deployed. Only a release has a version that means something: sources keep whatever their file says. */
export function Version({ of: { version, source } }: { of: Versioned }): ReactNode {
  if (source?.kind !== 'sources') {
    return (
      version !== undefined && (
        <span className="version">
          <Tag />
          {source?.kind === 'release' ? 'Release' : 'Version'} {version}
          {source?.kind === 'upload' && <span className="muted">uploaded</span>}
        </span>
      )
    );
  }
  const commits = source.commits.flatMap(({ commit }) => commit?.slice(0, 7) ?? []);
  return (
    <span className="version">
      <GitCommitHorizontal />
      Sources{' '}
      {commits.length === 1 ? <code>{commits}</code> : commits.length > 1 && `in ${commits.length} repositories`}
    </span>
  );
}

/** Each repository's commit, where there are too many for `Version` to name. */
export function Commits({ source }: { source: PlanSource | undefined }): ReactNode {
  const commits = source?.commits.filter(({ commit }) => commit) ?? [];
  if (commits.length < (source?.kind === 'sources' ? 2 : 1)) return null;
  return (
    <details className="small">
      <summary className="muted">Commits</summary>
      {commits.map(({ repository, commit }) => (
        <p key={repository}>
          <code>{commit?.slice(0, 7)}</code> <code className="muted">{repository}</code>
        </p>
      ))}
    </details>
  );
}
