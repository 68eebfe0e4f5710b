/** Witboost's protocols for remote policies and metrics, and for perimeter resolvers. */
import { type Static, type TSchema, Type } from 'typebox';
import { checkSchema } from '../../core/checkSchema.js';
import { UnavailableError } from '../../core/errors.js';
import type { Answer } from '../../core/governance/verdicts.js';
import type { Limits } from '../../core/limits.js';
import { redactData, redactorOf, secretsOfHeaders, shorten } from '../../core/redact.js';
import { toPlain } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import type { HttpClient } from '../http/createHttpClient.js';

export interface Remote {
  url: string;
  headers: Record<string, string>;
  http: HttpClient;
  limits: Limits;
}

interface Question {
  resourceId: string;
  resourceType: string;
  content: string;
  /** The rule, for an engine that takes it as a prompt. */
  policy?: string;
}

const Remarks = {
  errors: Type.Optional(Type.Union([Type.Array(Type.String()), Type.Null()])),
  details: Type.Optional(Type.Unknown()),
};
const PolicyResult = Type.Object({ satisfiesPolicy: Type.Boolean(), ...Remarks });
const MetricResult = Type.Object({ value: Type.Number(), ...Remarks });
const Listed = Type.Object({ id: Type.String({ minLength: 1, maxLength: 500 }), content: Type.String() });
const LARGEST_PAGE = 50;

/** It throws an `UnavailableError` if there is no answer that counts. */
export async function askEngine(remote: Remote, type: 'policy' | 'metric', question: Question): Promise<Answer> {
  const url = new URL(remote.url);
  url.pathname = url.pathname.replace(/(?:\/v1\/evaluate)?\/*$/, '/v1/evaluate');
  const { errors, details, ...verdict } = await exchange(
    remote,
    { url, body: question },
    type === 'metric' ? MetricResult : PolicyResult,
  );
  const essence = 'value' in verdict && type === 'metric' ? { value: verdict.value } : verdict;
  return { ...essence, errors: errors?.map((error) => shorten(error, 2000)), details: details ?? undefined };
}

export async function* listResources(
  remote: Remote,
  { environment, resourceType }: { environment: string; resourceType: string | undefined },
): AsyncGenerator<Static<typeof Listed>[]> {
  const url = new URL(remote.url);
  if (url.pathname === '/') url.pathname = '/v1/resources';
  const seen = new Set<string>();
  for (let offset = 0; ;) {
    const query = { environment, 'resource-types': resourceType, offset: String(offset), limit: String(LARGEST_PAGE) };
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const { resources } = await exchange(remote, { url }, Type.Object({ resources: Type.Array(Listed) }));
    // A resolver may cap its pages below our limit, or ignore the offset. Only a page with nothing new is the end.
    const fresh = resources.filter(({ id }) => seen.size < seen.add(id).size);
    if (fresh.length === 0) return;
    offset += resources.length;
    yield fresh;
  }
}

async function exchange<Reply extends TSchema>(
  { http, headers, limits }: Remote,
  { url, body }: { url: URL; body?: object },
  schema: Reply,
): Promise<Static<Reply>> {
  const redact = redactorOf(secretsOfHeaders(headers));
  const failure = (what: string) => new UnavailableError(redact(`${url.origin}${url.pathname} ${what}`));
  const result = await http.send({
    method: body ? 'POST' : 'GET',
    url: url.href,
    party: url.origin + url.pathname,
    headers,
    body: body && [Buffer.from(JSON.stringify(body))],
    timeout: limits.policyTime,
    maxReplySize: limits.adapterReplySize,
  });
  if (result.kind === 'oversized') throw failure(`cannot be read: ${result.reason} (limits.adapterReplySize)`);
  if (result.kind === 'unanswered' && result.isLate)
    throw failure(`gave no answer: ${result.reason} (limits.policyTime)`);
  if (result.kind !== 'reply') throw failure(`gave no answer: ${result.reason}`);

  const reply = toPlain(redactData(readJson(result.text, limits) ?? null, redact));
  if (result.status < 200 || result.status > 299) {
    const said = checkSchema(Type.Object({ error: Type.String() }), reply);
    throw failure(`answered ${result.status}: ${shorten(said.ok ? said.value.error : redact(result.text), 500)}`);
  }
  const checked = checkSchema(schema, reply);
  if (checked.ok) return checked.value;
  throw failure(`gave an answer that does not fit the protocol: ${checked.findings[0]?.message ?? ''}`);
}
