import { checkPath } from '../../clients/git/commits.js';
import type { Impact } from '../../core/catalog/schemas.js';
import { checkIdentity } from '../../core/changes/checkIdentity.js';
import type { FileEdit } from '../../core/changes/files.js';
import type { Change, MergeConflict } from '../../core/changes/schemas.js';
import { type Finding, hasErrors } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import { createReader, type Reader } from '../../sources/catalog/createReader.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent } from '../events/events.js';
import { type Checked, checkDraft } from './checkDraft.js';
import type { EntityFiles } from './openEntityFiles.js';
import { needFor } from './rights.js';
import { changeOf } from './rows.js';

export interface Proposal {
  /** What proposes it, such as `edit`. */
  kind: string;
  /** The commit's subject, and its body. */
  title: string;
  description?: string;
  /** The proposer's own. An error among them blocks the change. */
  findings?: Finding[];
  conflicts?: MergeConflict[];
  impact?: Impact;
  /** What the entity's template instance takes on with the change. Of the answers, `null` removes one. */
  instance?: { digest?: string; answers: Record<string, unknown> };
  /** For a change that makes the entity or removes it. */
  mayComeOrGo?: boolean;
  /** For many changes to share. */
  read?: Reader;
}

/** Stores what has been done to `files` as a change that can be looked at and applied. No file is touched yet. */
export async function proposeChange(
  context: Context,
  actor: Actor,
  { entity, locationId, path, draft }: Pick<EntityFiles, 'entity' | 'locationId' | 'path' | 'draft'>,
  proposal: Proposal,
): Promise<Change> {
  const { kind, conflicts = [], impact, instance, read = createReader(context.settings.limits) } = proposal;
  const need = needFor(entity);
  authorize(actor, need.permission, need);
  const edits = await draft.edits();
  for (const edit of edits) checkPath(edit.path);

  const findings = [...(proposal.findings ?? [])];
  if (edits.length > 0) {
    const checked = await checkDraft(context, actor, { draft, path, edits, read });
    findings.push(...checked.findings, ...(proposal.mayComeOrGo ? [] : identityFaults(checked, entity)));
  }
  const isBlocked = hasErrors(findings) || conflicts.length > 0;
  // A new version must be recorded, even if it changes no file.
  const status = isBlocked ? 'blocked' : edits.length > 0 || instance?.digest ? 'proposed' : 'unchanged';

  const row = await context.atomically(async (context) => {
    const created = await context.db.fileChange.create({
      data: {
        kind,
        status,
        locationId,
        ...need,
        entity: entity.ref,
        title: wellFormed(proposal.title),
        description: wellFormed(proposal.description ?? ''),
        origin: draft.workspace.origin,
        baseCommit: draft.workspace.commit,
        findings: toJson(findings),
        conflicts: toJson(conflicts),
        impact: impact && toJson(impact),
        digest: instance?.digest,
        answers: instance && JSON.stringify(instance.answers),
        createdBy: actor.ref,
        files: { createMany: { data: edits.map(rowOf) } },
      },
    });
    const data = { kind, status, entity: entity.ref, product: need.product };
    await appendEvent(context, { type: 'change.proposed', actor: actor.ref, subject: created.id, data });
    return created;
  });
  return changeOf(context, row, edits);
}

function identityFaults({ before, after, findings }: Checked, entity: EntityFiles['entity']): Finding[] {
  const [old, fresh] = [before, after].map((pieces) => pieces.find((piece) => piece.entity.ref === entity.ref));
  // A file that cannot be read has been reported already.
  if (!fresh && hasErrors(findings)) return [];
  return checkIdentity(old?.entity ?? entity, fresh?.entity).map((fault) => ({
    ...fresh?.locate(fault.path ?? []),
    ...fault,
  }));
}

function rowOf({ path, before, after }: FileEdit) {
  return {
    path,
    before: before && new Uint8Array(before.content),
    beforeMode: before?.mode,
    after: after && new Uint8Array(after.content),
    afterMode: after?.mode,
  };
}
