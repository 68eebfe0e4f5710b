import { after } from 'node:test';
import { Client, Connection } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import { temporalAddress } from './backends.js';

/** A client of the tests' Temporal, until the file's tests are over. */
export async function openTemporal() {
  const connection = await Connection.connect({ address: temporalAddress });
  after(() => connection.close());
  return new Client({ connection });
}

const read = (payload) => payload && defaultPayloadConverter.fromPayload(payload);

/** What an operator sees in a history: the summaries of activities and timers, and the activities' results. */
export async function readHistory(handle) {
  const { events } = await handle.fetchHistory();
  return {
    summaries: events.slice(1).flatMap(({ userMetadata }) => read(userMetadata?.summary) ?? []),
    results: events.flatMap((event) => read(event.activityTaskCompletedEventAttributes?.result?.payloads?.[0]) ?? []),
  };
}
