import { INVERSES } from '../../../core/catalog/links.js';
import type { CatalogEntity, Relation } from '../../../core/catalog/schemas.js';
import { type Finding, hasErrors } from '../../../core/findings.js';
import { shortRef } from '../../../core/identity/names.js';
import type { Mapping } from '../../../core/yaml/data.js';
import { mergeData } from '../../../core/yaml/mergeData.js';
import { Prisma, type Standing } from '../../../prisma/client/client.js';

/** All that is shown of the entity `e`, as one JSON text, which is far quicker to decode than many columns. See also `STAMP`. */
export const SHOWN = Prisma.sql`json_build_object(
  'id', e.id, 'ref', e.ref, 'standing', e.standing, 'file', e.file, 'commit', e.commit, 'etag', e.etag, 'document', e.document::json,
  'defaults', e.defaults, 'relations', e.relations, 'readFindings', e."readFindings", 'findings', e.findings,
  'incoming', (SELECT json_agg(ARRAY[type, source]) FROM "Relation" WHERE target = e.ref),
  'rivals', (SELECT json_agg(file) FROM "Entity" WHERE ref = e.ref AND NOT active AND standing = 'defined'),
  'owner', (SELECT owner FROM "Ownership" WHERE system = e.ref LIMIT 1),
  'departed', (SELECT json_agg(ref) FROM "Account" WHERE NOT active AND ref = ANY(ARRAY(
    SELECT owner FROM "Ownership" WHERE system = e.ref
    UNION ALL SELECT target COLLATE "default" FROM "Relation" WHERE source = e.ref AND type = 'ownedBy' AND e.kind <> 'system'))),
  'location', (SELECT json_build_object('id', id, 'target', target, 'error', error, 'syncedAt', "syncedAt") FROM "Location" WHERE id = e."locationId")
)::text AS shown`;

interface Shown {
  id: string;
  ref: string;
  standing: Standing;
  file: string;
  commit: string | null;
  etag: string;
  document: Mapping;
  defaults: Mapping;
  relations: Relation[];
  readFindings: Finding[];
  findings: Finding[];
  incoming: [type: string, source: string][] | null;
  rivals: string[] | null;
  /** A product's real owner, whatever its file says. */
  owner: string | null;
  /** Its owners who have been deactivated. */
  departed: string[] | null;
  location: { id: string; target: string; error: string | null; syncedAt: string | null } | null;
}

export function present({ shown }: { shown: string }): CatalogEntity {
  const row = JSON.parse(shown) as Shown;
  const { id, ref, etag, file, commit, location } = row;
  const document = mergeData(mergeData(row.document, row.defaults), { metadata: { uid: id, etag } });
  const incoming = (row.incoming ?? []).map(([type, targetRef]) => ({ type: INVERSES.get(type) ?? type, targetRef }));
  const isOwn = (other: Relation) =>
    row.relations.some(({ type, targetRef }) => type === other.type && targetRef === other.targetRef);
  const findings = [...row.readFindings, ...row.findings, ...circumstancesOf(row), ...ownershipOf(row)];
  const health = location?.error ? 'stale' : hasErrors(findings) ? 'invalid' : 'ok';

  return {
    ...(document as unknown as CatalogEntity),
    relations: [...row.relations, ...incoming.filter((relation) => !isOwn(relation))],
    ref,
    state: row.standing === 'orphaned' ? 'orphaned' : health,
    source: { locationId: location?.id, location: location?.target, file, commit: commit ?? undefined },
    findings,
  };
}

function circumstancesOf({ ref, file, rivals, location, standing }: Shown): Finding[] {
  const findings = (rivals ?? []).map((rival): Finding => {
    const message = `${ref} is defined twice: in ${file}, which counts, and in ${rival}`;
    return { severity: 'error', code: 'entity.conflict', message, fix: 'Rename one of them, or remove it.', file };
  });
  if (standing === 'orphaned') {
    const message = 'It is orphaned: its file is gone, but its product is still deployed';
    findings.push({
      severity: 'warning',
      code: 'entity.orphaned',
      message,
      fix: 'Restore the file, or undeploy the product.',
      file,
    });
  } else if (location?.error) {
    const [cause, fix] = location.error.split('\n');
    const since =
      location.syncedAt === null ? '' : ` The last good read was at ${new Date(location.syncedAt).toISOString()}`;
    findings.push({
      severity: 'warning',
      code: 'entity.stale',
      message: `It is stale. ${cause ?? ''}.${since}`,
      fix,
      file,
    });
  }
  return findings;
}

function ownershipOf({ owner, departed, relations, file }: Shown): Finding[] {
  const findings = (departed ?? []).map((ref): Finding => {
    const message = `Its owner ${shortRef(ref)} has been deactivated`;
    return { severity: 'warning', code: 'ownership.abandoned', message, fix: 'Give it a new owner.', file };
  });
  const [named] = ['systemOwnedBy', 'ownedBy'].flatMap((wanted) => relations.filter(({ type }) => type === wanted));
  if (owner === null || !named || named.targetRef === owner) return findings;
  const message = `Its file names ${shortRef(named.targetRef)} as the owner, but it belongs to ${shortRef(owner)}`;
  const fix = 'Correct the file, or have the owner run: meshwright handover';
  return [...findings, { severity: 'warning', code: 'ownership.differs', message, fix, file }];
}
