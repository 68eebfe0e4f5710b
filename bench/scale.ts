import { join } from 'node:path';
import { addLocation, AT_REST, nameOf, teamOf, wordOf, WORDS, writeCompany } from './company.js';
import { timeCrowd } from './crowd.js';
import { compare, seconds } from './measure.js';
import { memberOf } from './member.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const PER_DOMAIN = 10_000;
const PER_PRODUCT = 10;

export async function benchScale(folder: string): Promise<void> {
  const tenth = await measureCompany(folder, 1);
  const whole = await measureCompany(folder, 10);
  const beside = '100,000 components, beside a tenth';
  compare(`load ${beside}`, 'within 12 times', { unit: 's', ours: [whole.load], theirs: [tenth.load] });
  for (const [name, ours] of whole.reads) {
    const theirs = tenth.reads.get(name) ?? [];
    compare(`p95 of ${name} at ${beside}`, 'within 3 times', { unit: 'ms', quantile: 0.95, ours, theirs });
  }
  const firsts = { unit: 'ms', ours: whole.firstSearches, theirs: tenth.firstSearches };
  compare(`a first search for a word at ${beside}`, 'within 3 times', firsts);
}

/** On a new server, with a file of 1,000 products for each domain. */
async function measureCompany(folder: string, domains: number) {
  const program = await startProgram(join(folder, `data${domains}`), unlimitedConfig(folder, AT_REST));
  try {
    // The code is to be as warm for the one file as it is for most of the ten.
    await addLocation(program.api, writeCompany(folder, 'warm', 1_000, PER_PRODUCT));
    const files = Array.from({ length: domains }, (_, it) => writeCompany(folder, `d${it}`, PER_DOMAIN, PER_PRODUCT));
    const load = await seconds(async () => {
      for (const file of files) await addLocation(program.api, file);
    });
    const member = await memberOf(program);
    return { load, reads: await measureReads(member, domains), firstSearches: await timeFirstSearches(member) };
  } finally {
    await program.stop();
  }
}

async function measureReads(program: Program, domains: number): Promise<Map<string, number[]>> {
  const componentOf = (turn: number) => nameOf(`d${turn % domains}`, (turn * 7919) % PER_DOMAIN, PER_PRODUCT);
  const paths: Record<string, (turn: number) => string> = {
    'one entity': (turn) => `/entities/component:${componentOf(turn)}`,
    'a filtered page': (turn) => `/entities?kind=component&filter=spec.owner=${teamOf(turn)}&limit=20`,
    'a repeated facet': () => '/facets?kind=component&field=spec.owner',
    'a new facet': (turn) => `/facets?filter=kind=component,kind=none${turn}&field=spec.owner`,
    'a search': (turn) => `/entities?search=${wordOf(turn).slice(0, 4)}&limit=20`,
    'a search with a new filter': (turn) =>
      `/entities?search=${wordOf(turn).slice(0, 4)}&filter=kind=component,kind=none${turn}&limit=20`,
  };
  const reads = new Map<string, number[]>();
  for (const [name, pathOf] of Object.entries(paths))
    reads.set(name, await timeCrowd(program, (turn) => `/api/v1${pathOf(turn)}`));
  return reads;
}

/** The best matches of words that come again are kept. These beginnings match as much, and have not been asked for. */
async function timeFirstSearches({ api }: Program): Promise<number[]> {
  const times: number[] = [];
  for (const search of WORDS.flatMap((word) => [word.slice(0, 3), word.slice(0, 5)]))
    times.push((await seconds(() => api('GET /entities', { search, limit: 20 }))) * 1000);
  return times;
}
