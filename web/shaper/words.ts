import { ApiError } from '../../api-client/createClient.js';
import type { Attribute, InstanceView, Kind } from '../../core/shaper/schemas.js';
import { api } from '../api.js';
import { wordFor } from '../ui/words.js';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

const RELATIONSHIPS: Partial<Record<string, string>> = {
  partOf: 'Is part of',
  hasPart: 'Has the part',
  dependencyOf: 'Is needed by',
  mappedTo: 'Is mapped to',
};

export const KINDS: Record<Kind, string> = {
  String: 'Text',
  Integer: 'Whole number',
  Long: 'Large whole number',
  Float: 'Number',
  Double: 'Precise number',
  Bool: 'Yes or no',
  Date: 'Date',
  Timestamp: 'Date and time',
  Json: 'JSON',
  Struct: 'Group',
};

export const MODES: Record<Attribute['mode'], string> = {
  Required: 'Required',
  Nullable: 'Optional',
  Repeated: 'List',
};

export function verbOf(relationship: string): string {
  return RELATIONSHIPS[relationship] ?? wordFor(relationship);
}

/** The API gives the id as the title of an instance that holds no short text. */
export function nameOf({ id, title, type }: InstanceView): string {
  return title === id || title.trim() === '' ? `Unnamed ${type}` : title;
}

/** Rewords the refusal of a call, which speaks of instances by their ids, as the Shaper's own API must. */
export async function inPlainWords<Result>(call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const { userMessage, moreInfo, findings } = error.problem;
    const text = JSON.stringify({ userMessage, moreInfo, findings });
    const names = await namesOf([...new Set(text.match(UUID))]);
    const reworded = text
      .replaceAll('EntityType ', 'type ')
      .replaceAll('instance with id ', 'instance ')
      .replaceAll(UUID, (id) => JSON.stringify(names.get(id) ?? id).slice(1, -1));
    Object.assign(error.problem, JSON.parse(reworded));
    throw error;
  }
}

async function namesOf(ids: string[]): Promise<Map<string, string>> {
  const found = await Promise.allSettled(ids.map((id) => api('GET /shaper/instances/:id', { id })));
  return new Map(found.flatMap((it) => (it.status === 'fulfilled' ? [[it.value.id, `“${nameOf(it.value)}”`]] : [])));
}
