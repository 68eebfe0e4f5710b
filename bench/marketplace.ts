import pLimit from 'p-limit';
import type { MarketQuery } from '../core/marketplace/schemas.js';
import { deploy, serveAdapter } from './deploy.js';
import { report, seconds, measure } from './measure.js';
import { memberOf } from './member.js';
import { portsOf, WORDS } from './products.js';
import { startProgram, unlimitedConfig } from './program.js';

const PRODUCTS = 500;
const PORTS = 20;
const SEARCHES = 300;

export async function benchMarketplace(folder: string): Promise<void> {
  const admin = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveAdapter(admin);
  const program = await memberOf(admin, { domains: ['d0'] });
  const wordAt = (index: number) => WORDS[(index * 7) % WORDS.length] ?? '';
  const queries: Record<string, (index: number) => MarketQuery> = {
    'a word': (index) => ({ search: wordAt(index) }),
    'a word with a typo': (index) => ({ search: wordAt(index).replace(/(.)(.)$/, '$2$1') }),
    'two words and a facet': (index) => ({
      search: `${wordAt(index)} ${wordAt(index + 1).slice(0, 4)}`,
      domain: `d${index % 20}`,
    }),
    'no words': () => ({}),
  };
  try {
    await pLimit(10).map(Array.from({ length: PRODUCTS }).keys(), (index) => deploy(admin, portsOf(index, PORTS)));
    for (const [name, queryAt] of Object.entries(queries)) {
      const times: number[] = [];
      for (let index = 0; index < SEARCHES; index++)
        times.push(1000 * (await seconds(() => program.api('GET /listings', { ...queryAt(index), limit: 24 }))));
      report(`search at 10,000 ports, p95: ${name}`, '30 ms', times, 0.95);
    }
    await measure('impact over 10,000 ports', { target: '100 ms', runs: 41 }, async () => {
      const query = { id: 'urn:dmb:dp:d0:p0:1', environment: 'development' };
      return (
        1000 *
        (await seconds(async () => {
          const { items } = await program.api('GET /lineage/:environment/:id', query);
          if (items.length !== PRODUCTS - 1) throw new Error(`It reaches ${items.length} products`);
        }))
      );
    });
  } finally {
    await program.stop();
    adapter.close();
  }
}
