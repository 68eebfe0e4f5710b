/** Parsing takes some microseconds for each character, so a long text is read in a thread. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Data } from '../../core/yaml/data.js';
import { type DocumentLimits, excessOfJson } from '../../core/yaml/documentLimits.js';
import { parseJson, tryJsonParse } from '../../core/yaml/json.js';
import { type PackedReading, unpackReading } from '../../core/yaml/packReading.js';
import {
  type OneYaml,
  onlyDocumentOf,
  readYaml,
  type ReadYamlOptions,
  type YamlReading,
} from '../../core/yaml/readYaml.js';
import { createTurns } from '../createTurns.js';
import { callerLeft, currentCaller } from '../currentCaller.js';
import { openThread, type Thread } from '../openThread.js';
import type { Placement } from '../startAside.js';
import type { YamlThread } from './thread.js';

const SHORT_TEXT = 32 * 1024;
const HUGE_TEXT = 512 * 1024;
const FEW_JSON_VALUES = 50_000;

// An ordinary descriptor does not wait for a huge one, whose process is ended at once for the memory that it has taken.
const readLong = createLane({ keptFor: 10_000 });
const readHuge = createLane({ keptFor: 0, givesWay: true, inProcess: true });
const readLargeJson = createLane({ keptFor: 1_000 });
let readSincePause = 0;

/** As `readYaml`, without holding the process up. `readShort` is for a text that is quicker read here. */
export async function readYamlAside(
  text: string,
  options: ReadYamlOptions = {},
  readShort = readYaml,
): Promise<YamlReading> {
  if (text.length > SHORT_TEXT) {
    const { file, limits } = options;
    return (text.length > HUGE_TEXT ? readHuge : readLong)((thread) => thread.call('read', { text, file, limits }));
  }
  while (readSincePause > SHORT_TEXT) {
    await nextTurn();
    readSincePause = 0;
  }
  readSincePause += text.length;
  return readShort(text, options);
}

export async function readOneYamlAside(text: string, options: ReadYamlOptions = {}): Promise<OneYaml> {
  return onlyDocumentOf(await readYamlAside(text, options), options);
}

/** As `readJson`. */
export async function readJsonAside(text: string, limits: DocumentLimits): Promise<Data | undefined> {
  const reading = tryJsonParse(text, limits);
  return reading?.isExact === false ? (await readOneYamlAside(text, { limits })).document?.value : reading?.value;
}

/** As `parseJson`, whose time depends on the number of values and hardly on their length. */
export async function parseJsonAside(text: string, limits: DocumentLimits): Promise<YamlReading> {
  const hasFewValues = !excessOfJson(text, { ...limits, documentDepth: Infinity, documentNodes: FEW_JSON_VALUES });
  return hasFewValues ? parseJson(text, limits) : readLargeJson((thread) => thread.call('parseJson', { text, limits }));
}

/** One thread, at which callers take turns. A read ends when its caller leaves. */
function createLane({ keptFor, ...placement }: Placement & { keptFor: number }) {
  const turns = createTurns(1);
  let thread: Thread<YamlThread> | undefined;
  let rest: NodeJS.Timeout | undefined;

  return async (read: (thread: Thread<YamlThread>) => Promise<PackedReading>): Promise<YamlReading> => {
    const caller = currentCaller.getStore();
    const left = caller?.isCancellable ? caller.left : undefined;
    const endTurn = await turns.take(caller?.name ?? '');
    const stop = () => void thread?.stop(callerLeft());
    const start = performance.now();
    clearTimeout(rest);
    try {
      if (left?.aborted) throw callerLeft();
      if (!thread || thread.hasEnded()) thread = openThread<YamlThread>('yaml/thread', placement);
      left?.addEventListener('abort', stop);
      const unpacking = unpackReading(await read(thread));
      for (;;) {
        const step = unpacking.next();
        if (step.done) return step.value;
        await nextTurn();
      }
    } finally {
      left?.removeEventListener('abort', stop);
      if (caller) caller.cost += performance.now() - start;
      rest = setTimeout(() => void thread?.stop(), keptFor).unref();
      endTurn();
    }
  };
}
