import { ApiError } from '../../api-client/createClient.js';
import type { Attribute, InstanceView, Kind } from '../../core/shaper/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { api } from '../api.js';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

const REWORDINGS: [RegExp, string][] = [
  [/EntityType /g, 'type '],
  [/instance with id /g, 'instance '],
  [/mapped instance/g, 'derived instance'],
  [/^Schemas did not match during update/, 'A type keeps its attributes, its traits and its parent'],
  [
    /^Found a number .*? in the mapping (.*?), .*? \((.*)\) reaches (\d+)$/,
    'The mapping $1 needs exactly one instance along the links $2, and finds $3',
  ],
  [/does not satisfy .*[=!]~.*/, 'it breaks the rule that its type has for it)'],
];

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

/** Rewords the refusal of a call, which has ids and the words of the Shaper's own API. */
export async function inPlainWords<Result>(call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const { userMessage, moreInfo, findings } = error.problem;
    const text = JSON.stringify({ userMessage, moreInfo, findings });
    const names = await namesOf([...new Set(text.match(UUID))]);
    const reword = (_key: string, value: unknown) =>
      typeof value === 'string'
        ? REWORDINGS.reduce((rest, pair) => rest.replace(...pair), value).replace(UUID, (id) => names.get(id) ?? id)
        : value;
    Object.assign(error.problem, JSON.parse(text, reword));
    throw error;
  }
}

async function namesOf(ids: string[]): Promise<Map<string, string>> {
  const found = await Promise.allSettled(ids.map((id) => api('GET /shaper/instances/:id', { id })));
  return new Map(found.flatMap((it) => (it.status === 'fulfilled' ? [[it.value.id, `“${nameOf(it.value)}”`]] : [])));
}
