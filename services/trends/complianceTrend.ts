/** Results are replaced and pruned, so the number of products that comply is noted whenever it changes. */
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { ComplianceTrend } from '../../core/trends/schemas.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text } from '../database/queryRows.js';

const SHOWN_FOR = 90 * 86_400_000;
/** Within this time, a later count takes the place of an earlier one. */
const GRAIN = 60_000;
const MOST_POINTS = 1_000;

type Counts = Omit<ComplianceTrend['history'][number], 'at'>;

export async function getComplianceTrend(context: Context, actor: Actor): Promise<ComplianceTrend> {
  authorize(actor, 'policies.read');
  const domains = await countByDomain(context);
  const { complianceCount } = context.db;
  const since = new Date(Date.now() - SHOWN_FOR);
  const orderBy = { at: 'desc' } as const;
  const noted = await complianceCount.findMany({ where: { at: { gt: since } }, orderBy, take: MOST_POINTS });
  // A count holds until the next, so the last of the older ones is where the line begins.
  const older = await complianceCount.findFirst({ where: { at: { lte: since } }, orderBy });
  if (older && noted.length < MOST_POINTS) noted.push({ ...older, at: since });
  const history = [...noted.toReversed(), { at: new Date(), ...sumOf(domains) }];
  return { domains, history: history.map(({ at, ...counts }) => ({ at: at.toISOString(), ...counts })) };
}

export async function noteCompliance(context: Context): Promise<void> {
  const { db } = context;
  const counts = sumOf(await countByDomain(context));
  const {
    compliant = 0,
    violating = 0,
    other = 0,
  } = (await db.complianceCount.findFirst({ orderBy: { at: 'desc' } })) ?? {};
  if (compliant === counts.compliant && violating === counts.violating && other === counts.other) return;
  const at = new Date(Math.floor(Date.now() / GRAIN) * GRAIN);
  await db.complianceCount.upsert({ where: { at }, create: { at, ...counts }, update: counts });
}

function countByDomain({ db }: Context): Promise<ComplianceTrend['domains']> {
  return queryRows(db, { domain: Text, compliant: Int, violating: Int, other: Int })`
    SELECT domain, count(*) FILTER (WHERE complies)::int AS compliant, count(*) FILTER (WHERE violates)::int AS violating,
      count(*) FILTER (WHERE NOT complies AND NOT violates)::int AS other
    FROM (
      SELECT min(domain) AS domain, bool_or(compliance = 'violating') AS violates,
        bool_or(compliance = 'compliant') AND bool_and(compliance IN ('compliant', 'unchecked')) AS complies
      FROM "Listing" WHERE position = 0 GROUP BY product
    ) products GROUP BY domain ORDER BY 3 DESC, 1`;
}

function sumOf(domains: Counts[]): Counts {
  const sum = (name: keyof Counts) => domains.reduce((total, it) => total + it[name], 0);
  return { compliant: sum('compliant'), violating: sum('violating'), other: sum('other') };
}
