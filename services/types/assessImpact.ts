import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Piece } from '../../core/catalog/buildDescriptor.js';
import { type Entity, INSTANCE_KINDS, TYPE_KINDS } from '../../core/catalog/entity.js';
import type { Landscape } from '../../core/catalog/landscape.js';
import { parseRef } from '../../core/catalog/refs.js';
import type { Impact, ImpactRequest } from '../../core/catalog/schemas.js';
import { InputError } from '../../core/errors.js';
import { errorsIn, type Finding, hasErrors, placed } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import { createReader, type Reader } from '../../sources/catalog/createReader.js';
import { sourcesOf } from '../../sources/catalog/findSources.js';
import { locatorOf } from '../catalog/store/reassess.js';
import { entityIn, loadTypes, surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { checkPinnedId } from './checkPinnedId.js';

const BATCH = 250;

/** Checks the whole catalog against today's types and against the proposed ones, and changes nothing. */
export async function assessImpact(
  context: Context,
  actor: Actor,
  { files, remove = [] }: ImpactRequest,
): Promise<Impact> {
  authorize(actor, 'catalog.read');
  const read = createReader(context.settings.limits);
  const current = await loadTypes(context);
  const proposed = await readProposal(files, read);
  const replaced = new Set([
    ...remove.map((text) => ownTypeRef(text, current)),
    ...proposed.map(({ entity }) => entity.ref),
  ]);
  const types = [...current.filter(({ ref }) => !replaced.has(ref)), ...proposed.map(({ entity }) => entity)];
  if (replaced.size === 0)
    throw new InputError('The files hold no type', {
      fix: 'Give a Taxonomy, DomainType, SystemType or ComponentType.',
    });

  const impact: Omit<Impact, 'status'> = { broken: [], mended: [] };
  const future = await surroundingsOf(context, [], { types });
  for (const piece of proposed) {
    const findings = [
      ...placed(errorsOf(piece.entity, future), piece.locate),
      ...[(await checkPinnedId(context, piece)) ?? []].flat(),
    ];
    if (findings.length > 0) impact.broken.push({ ref: piece.entity.ref, findings });
  }

  for await (const rows of governed(context, replaced)) {
    const instances = rows.map(({ entity }) => entity).filter(({ kind }) => !TYPE_KINDS.includes(kind));
    const before = await surroundingsOf(context, instances, { types: current });
    const after = await surroundingsOf(context, instances, { types });
    for (const row of rows) {
      await nextTurn();
      const old = errorsOf(row.entity, before);
      const errors = errorsOf(row.entity, after);
      const fresh = errors.filter(
        (error) => !old.some(({ code, path }) => code === error.code && String(path) === String(error.path)),
      );
      if (fresh.length > 0)
        impact.broken.push({ ref: row.entity.ref, findings: placed(fresh, await locatorOf(row, read)) });
      else if (old.length > 0 && errors.length === 0) impact.mended.push(row.entity.ref);
    }
  }
  return { status: impact.broken.length > 0 ? 'breaking' : 'safe', ...impact };
}

function errorsOf(entity: Entity, landscape: Landscape): Finding[] {
  return errorsIn(checkEntity(entity, landscape));
}

function ownTypeRef(text: string, types: Entity[]): string {
  const ref = parseRef(text);
  if (ref !== undefined && types.some((type) => type.ref === ref)) return ref;
  throw new InputError(`The company has no type "${text}"`, {
    fix: 'Write KIND:NAME, as "meshwright types list" shows it.',
  });
}

async function readProposal(files: Record<string, string>, read: Reader): Promise<Piece[]> {
  const readings = [];
  for (const [path, text] of Object.entries(files)) {
    for (const source of sourcesOf({ path, label: path, text })) readings.push(await read(source));
  }
  const findings = readings.flatMap((reading) => reading.findings);
  if (hasErrors(findings)) throw new InputError('The types cannot be read', { code: errorCodes.unparsable, findings });
  return readings.flatMap(({ pieces }) => pieces).filter(({ entity }) => TYPE_KINDS.includes(entity.kind));
}

async function* governed({ db }: Context, except: ReadonlySet<string>) {
  for (let after = '', isMore = true; isMore;) {
    const rows = await db.entity.findMany({
      where: {
        active: true,
        kind: { in: [...TYPE_KINDS, ...INSTANCE_KINDS] },
        standing: { not: 'builtIn' },
        ref: { gt: after },
      },
      select: { ref: true, document: true, source: true },
      orderBy: { ref: 'asc' },
      take: BATCH,
    });
    yield rows.filter(({ ref }) => !except.has(ref)).map((row) => ({ ...row, entity: entityIn(row) }));
    [after, isMore] = [rows.at(-1)?.ref ?? '', rows.length === BATCH];
  }
}
