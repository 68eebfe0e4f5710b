/** Parsing takes some microseconds for each character, so a long text is read in a thread. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Data } from '../../core/yaml/data.js';
import type { DocumentLimits } from '../../core/yaml/documentLimits.js';
import { tryJsonParse } from '../../core/yaml/json.js';
import { unpackReading } from '../../core/yaml/packReading.js';
import {
  type OneYaml,
  onlyDocumentOf,
  readYaml,
  type ReadYamlOptions,
  type YamlReading,
} from '../../core/yaml/readYaml.js';
import { createTurns } from '../createTurns.js';
import { currentCaller } from '../currentCaller.js';
import { openThread, type Thread } from '../openThread.js';
import type { YamlThread } from './thread.js';

const SHORT_TEXT = 32 * 1024;
const HUGE_TEXT = 512 * 1024;

// An ordinary descriptor does not wait for a huge one, whose thread is ended at once for the memory that it has taken.
const readLong = createLane({ keptFor: 10_000 });
const readHuge = createLane({ keptFor: 0 });
let readSincePause = 0;

/** As `readYaml`, without holding the process up. `readShort` is for a text that is quicker read here. */
export async function readYamlAside(
  text: string,
  options: ReadYamlOptions = {},
  readShort = readYaml,
): Promise<YamlReading> {
  if (text.length > SHORT_TEXT) return (text.length > HUGE_TEXT ? readHuge : readLong)(text, options);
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

/** One thread, at which callers take turns. */
function createLane({ keptFor }: { keptFor: number }) {
  const turns = createTurns(1);
  let thread: Thread<YamlThread> | undefined;
  let rest: NodeJS.Timeout | undefined;

  return async (text: string, { file, limits }: ReadYamlOptions): Promise<YamlReading> => {
    const endTurn = await turns.take(currentCaller.getStore()?.name ?? '');
    clearTimeout(rest);
    if (!thread || thread.hasEnded()) thread = openThread<YamlThread>('yaml/thread');
    try {
      const unpacking = unpackReading(await thread.call('read', { text, file, limits }));
      for (;;) {
        const step = unpacking.next();
        if (step.done) return step.value;
        await nextTurn();
      }
    } finally {
      rest = setTimeout(() => void thread?.stop(), keptFor).unref();
      endTurn();
    }
  };
}
