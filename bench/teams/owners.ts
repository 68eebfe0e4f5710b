import { compare, seconds } from '../measure.js';
import type { Program } from '../program.js';
import { PRODUCTS } from './foundTeams.js';

const TURNS = 41;
const LISTS = [
  'units',
  'plans',
  'plans?waiting=true',
  'deployments',
  'grants',
  'access-requests',
  'access-requests?waiting=true',
  'readers?from=2000-01-01T00:00:00Z',
  'workloads',
  'runs',
  'catalog-publications',
  'policy-results',
  'compliance',
  'listings',
  'contracts',
  'trends/production',
];

/** Each list that depends on rights, for somebody who owns every product and for the administrator, in turns. */
export async function compareLists(director: Program, admin: Program): Promise<void> {
  if ((await director.api('GET /me', {})).products.length !== PRODUCTS)
    throw new Error('The director does not own all');
  for (const list of LISTS) {
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let turn = 0; turn < TURNS; turn++) {
      ours.push(await timeList(director, list));
      theirs.push(await timeList(admin, list));
    }
    compare(`/${list}, for an owner of 2,000 products`, '2 times', { unit: 'ms', ours, theirs });
  }
}

async function timeList({ url, token }: Program, list: string): Promise<number> {
  const time = await seconds(async () => {
    const response = await fetch(`${url}/api/v1/${list}`, { headers: { authorization: `Bearer ${token}` } });
    const text = await response.text();
    if (!response.ok) throw new Error(`/${list}: ${text}`);
  });
  return time * 1000;
}
