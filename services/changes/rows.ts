import { parseTarget } from '../../core/catalog/parseTarget.js';
import type { Impact } from '../../core/catalog/schemas.js';
import type { FileEdit } from '../../core/changes/files.js';
import type { Change, ChangeStatus, ChangeSummary, MergeConflict } from '../../core/changes/schemas.js';
import type { Finding } from '../../core/findings.js';
import { repositoryAt } from '../../core/git/hosts.js';
import type { RawFile } from '../../core/templates/files.js';
import type { FileChange } from '../../prisma/client/client.js';
import type { Context } from '../context.js';

export function summaryOf(row: FileChange): ChangeSummary {
  const { id, kind, entity, title, origin, createdBy } = row;
  return {
    id,
    status: row.status as ChangeStatus,
    kind,
    entity,
    title,
    origin,
    createdBy,
    baseCommit: row.baseCommit ?? undefined,
    commit: row.commit ?? undefined,
    branch: row.branch ?? undefined,
    pullRequestUrl: row.pullRequestUrl ?? undefined,
    error: row.error ?? undefined,
    fix: row.fix ?? undefined,
    createdAt: row.createdAt.toISOString(),
  };
}

export async function changeOf(context: Context, row: FileChange, edits: FileEdit[]): Promise<Change> {
  const { diffOf } = await import('../../core/changes/diffOf.js');
  return {
    ...summaryOf(row),
    target: targetOf(context, row.origin),
    files: edits.map(diffOf),
    findings: row.findings as unknown as Finding[],
    conflicts: row.conflicts as MergeConflict[],
    impact: (row.impact as Impact | null) ?? undefined,
  };
}

export function targetOf({ settings }: Context, origin: string): Change['target'] {
  const target = parseTarget(origin);
  if (target.type === 'path') return 'folder';
  const provider = repositoryAt(settings.git.publishing.hosts, target.url)?.host.provider ?? 'local';
  return provider === 'local' ? 'repository' : 'host';
}

export async function loadEdits({ db }: Context, changeId: string): Promise<FileEdit[]> {
  const fileOf = (content: Uint8Array | null, mode: string | null): RawFile | undefined =>
    content ? { content: Buffer.from(content), mode: mode as RawFile['mode'] } : undefined;
  const rows = await db.changedFile.findMany({ where: { changeId }, orderBy: { path: 'asc' } });
  return rows.map((row) => ({
    path: row.path,
    before: fileOf(row.before, row.beforeMode),
    after: fileOf(row.after, row.afterMode),
  }));
}
