import { setImmediate as nextTurn } from 'node:timers/promises';
import { builtInTypes } from '../../../core/catalog/builtInTypes.js';
import type { Entity } from '../../../core/catalog/entity.js';
import type { Finding, Locate } from '../../../core/findings.js';
import { platform } from '../../../core/identity/rights.js';
import { createReader, type Reader } from '../../../sources/catalog/createReader.js';
import type { Source } from '../../../sources/catalog/source.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { assess } from './assess.js';
import { changingCatalog, entityIn, surroundingsOf } from './rows.js';
import { shaperFindingsOf } from './shaperFindingsOf.js';
import { publish, rowOf, servedAmong, upsert } from './writeEntities.js';

const BATCH = 200;

/** Checks again each entity that is queued for it, and writes those whose verdict has changed. */
export async function reassess(context: Context, read: Reader = createReader(context.settings.limits)): Promise<void> {
  while (await context.db.unassessed.findFirst()) {
    await changingCatalog(context, async (context) => {
      const taken = await queryRows(context.db, { ref: Text })`
        DELETE FROM "Unassessed" WHERE ref IN (SELECT ref FROM "Unassessed" LIMIT ${BATCH}) RETURNING ref`;
      await reassessSome(
        context,
        taken.map(({ ref }) => ref),
        read,
      );
    });
  }
}

async function reassessSome(context: Context, refs: string[], read: Reader): Promise<void> {
  const omit = { fields: true, spelled: true, number: true, findings: true, relations: true, defaults: true } as const;
  const stored = (await context.db.entity.findMany({ where: { active: true, ref: { in: refs } }, omit })).map((row) => {
    const builtIn = row.standing === 'builtIn' ? builtInTypes.find(({ ref }) => ref === row.ref) : undefined;
    return { ...row, entity: builtIn ?? entityIn(row), readFindings: row.readFindings as unknown as Finding[] };
  });
  const landscape = await surroundingsOf(
    context,
    stored.filter(({ standing }) => standing !== 'builtIn').map(({ entity }) => entity),
  );
  const shaperFindings = await shaperFindingsOf(context, refs);

  const rows: string[] = [];
  for (const row of stored) {
    await nextTurn();
    const assessment = assess(row.entity, landscape, shaperFindings.get(row.ref));
    if (assessment.verdict === row.verdict) continue;
    rows.push(
      rowOf({ ...row, locate: assessment.findings.length > 0 ? await locatorOf(row, read) : () => ({}) }, assessment),
    );
  }
  if (rows.length === 0) return;
  const before = await servedAmong(context, refs);
  await upsert(context, rows);
  await publish(context, { refs, before, actor: platform.ref });
}

/** Places are not stored: they are found by reading the source again. */
export async function locatorOf({ source, entity }: { source: string; entity: Entity }, read: Reader): Promise<Locate> {
  const pieces = source === '' ? [] : (await read(JSON.parse(source) as Source)).pieces;
  return pieces.find((piece) => piece.entity.ref === entity.ref)?.locate ?? (() => ({}));
}
