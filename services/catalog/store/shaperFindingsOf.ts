import type { Finding } from '../../../core/findings.js';
import type { Context } from '../../context.js';

/** What each of some entities does against its Shaper type, as last found. */
export async function shaperFindingsOf({ db }: Context, refs: string[]): Promise<Map<string, Finding[]>> {
  const rows = await db.shaperVerdict.findMany({ where: { ref: { in: refs } } });
  return new Map(rows.map(({ ref, findings }) => [ref, JSON.parse(findings) as Finding[]]));
}
