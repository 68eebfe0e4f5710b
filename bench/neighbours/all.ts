import type { Program } from '../program.js';
import { hangGitHost } from './hangGitHost.js';
import { holdLargeCalls } from './holdLargeCalls.js';
import { runForEver } from './runForEver.js';
import { sendCostlySearches } from './sendCostlySearches.js';
import { sendEndlessQuery } from './sendEndlessQuery.js';
import { sendHugeDocuments } from './sendHugeDocuments.js';
import { sendOversizedReplies } from './sendOversizedReplies.js';

/** Starts to misbehave, and gives what stops that. */
type Neighbour = (scene: { admin: Program; member: Program; folder: string }) => Promise<() => Promise<void>>;

export const NEIGHBOURS: Record<string, Neighbour> = {
  'an adapter that holds large calls': holdLargeCalls,
  'an adapter with oversized replies': sendOversizedReplies,
  'an adapter that runs for ever': runForEver,
  'a hanging Git host': hangGitHost,
  'costly searches': sendCostlySearches,
  'huge documents': sendHugeDocuments,
  'endless SPARQL queries': sendEndlessQuery,
};
