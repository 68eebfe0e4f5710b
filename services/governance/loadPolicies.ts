import { isDeepStrictEqual } from 'node:util';
import { ExpectedError, InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy } from '../../core/governance/schemas.js';
import { platform } from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import type { Source } from '../../sources/catalog/source.js';
import { readPolicy } from '../../sources/governance/readPolicy.js';
import { openOrigin } from '../catalog/openOrigin.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { findPolicies, lockPolicies } from './rows.js';
import { savePolicy, soundRule } from './savePolicy.js';

/**
 * Brings the policies that a location defines in line with its files, at the commits just read. One that is broken
 * keeps its last good version, and gives findings.
 */
export async function loadPolicies(
  context: Context,
  locationId: string,
  commits: Record<string, string>,
): Promise<Finding[]> {
  const rows = await context.db.entity.findMany({
    where: { locationId, kind: 'policy', active: true },
    select: { document: true, source: true, origin: true, commit: true },
  });
  const findings: Finding[] = [];
  for (const row of rows) {
    const entity = entityIn(row);
    const { file, line } = JSON.parse(row.source) as Source;
    try {
      const tree = await openOrigin(context, row.origin, commits[row.origin] ?? row.commit);
      const { scriptFile, ...kept } = await readPolicy(entity, { tree, path: file.path });
      const [known] = await findPolicies(context, { key: keyOf(entity.name) });
      if (!isDeepStrictEqual(known?.rule, kept.rule)) await soundRule(context, kept.rule, scriptFile);
      await context.atomically(async (context) => {
        await lockPolicies(context, 'change');
        const [before] = await findPolicies(context, { key: keyOf(entity.name) });
        refuseTakeover(before, entity.ref);
        await savePolicy(context, platform.ref, before, { ...kept, name: entity.name, entity: entity.ref });
      });
    } catch (error) {
      if (!(error instanceof ExpectedError)) throw error;
      const { message, fix } = error;
      const faults = error.findings.length > 0 ? error.findings : [{ message, fix }];
      const place = { file: file.label, line };
      findings.push(
        ...faults.map((it): Finding => ({
          ...it,
          ...(!('file' in it && it.file) && place),
          severity: 'error',
          code: 'policy.not-loaded',
        })),
      );
    }
  }
  return findings;
}

function refuseTakeover(before: Policy | undefined, ref: string): void {
  if (!before || before.entity === ref) return;
  if (before.entity === undefined && !IN_FORCE.includes(before.status)) return;
  throw new InputError(`There is a policy "${before.name}" already, which does not come from this file`, {
    fix: 'Rename this one. Or disable the other, and this file takes its place.',
  });
}

/** A policy whose entity has left the catalog is disabled, and keeps its history. */
export async function releasePolicies(context: Context): Promise<void> {
  const strays = await queryRows(context.db, { id: Text })`
    SELECT id::text FROM "Policy" p
    WHERE entity IS NOT NULL AND NOT EXISTS (SELECT FROM "Entity" e WHERE e.active AND e.ref = p.entity COLLATE "C")`;
  if (strays.length === 0) return;
  await context.atomically(async (context) => {
    await lockPolicies(context, 'change');
    for (const policy of await findPolicies(context, { id: { in: strays.map(({ id }) => id) } })) {
      await savePolicy(context, platform.ref, policy, { ...policy, status: 'disabled', entity: null });
    }
  });
}
