import { tryAdapterSizes, tryAdapterTimes } from './limits/adapters.js';
import { tryDocuments, tryPages } from './limits/documents.js';
import { tryPolicyMemory, tryPolicyTime, tryQueryRows, tryQueryTime, tryViews, writeSource } from './limits/engines.js';
import type { Scene } from './limits/scene.js';
import { tryTemplates } from './limits/templates.js';
import { startProgram, unlimitedConfig } from './program.js';
import { serveScriptedAdapter } from './scriptedAdapter.js';

/** The limits on time that are too long to wait for. */
const LOWERED = { adapterCallTime: '4s', adapterOutageTime: '1s', taskTime: '4s', policyTime: '2s', queryTime: '2s' };

/** Tries each limit from below and from above, with a heap of 2 GB. In these rows, WORST is the peak of memory. */
export async function benchLimits(folder: string): Promise<void> {
  const { NODE_OPTIONS = '' } = process.env;
  const adapter = await serveScriptedAdapter();
  const kgm = { sources: [writeSource(folder)] };

  async function withServer(limits: object, trials: ((scene: Scene) => Promise<void>)[]): Promise<void> {
    const program = await startProgram(folder, unlimitedConfig(folder, { limits, kgm }));
    try {
      for (const trial of trials) await trial({ program, adapter });
    } finally {
      await program.stop();
    }
  }

  process.env.NODE_OPTIONS = `${NODE_OPTIONS} --max-old-space-size=2048`;
  try {
    await tryTemplates(folder);
    await withServer(LOWERED, [adapter.register, tryAdapterTimes, tryPolicyTime, tryQueryTime]);
    await withServer({}, [tryPages, tryViews, tryPolicyMemory, tryQueryRows, tryAdapterSizes, tryDocuments]);
  } finally {
    process.env.NODE_OPTIONS = NODE_OPTIONS;
    adapter.close();
  }
}
