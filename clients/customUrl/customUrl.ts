/** The protocol of the services behind a `CustomUrlPicker`. */
import { UnavailableError } from '../../core/errors.js';
import { type Answers, isAnswers } from '../../core/forms/form.js';
import { LEAST_LIMIT } from '../../core/forms/pickers/customUrlPicker.js';
import type { CustomVerdict, Microservice } from '../../core/forms/schemas.js';
import { answerAt, listFrom, textFrom } from '../../core/forms/values.js';
import { redactorOf, shorten } from '../../core/redact.js';
import type { HttpClient, HttpRequest } from '../http/createHttpClient.js';

export interface Endpoint extends Pick<Microservice, 'apiKey' | 'offsetCounts'> {
  url: string;
  method: HttpRequest['method'];
}

const TIMEOUT = 15_000;
const MOST_REPLY_BYTES = 4 * 1024 * 1024;
const MOST_LIMIT = 1_000;
const LONGEST_PROBLEM = 500;

/** Throws an `UnavailableError` for anything but a list of options, which must never pass for an empty one. */
export async function retrieveItems(
  http: HttpClient,
  endpoint: Endpoint,
  { params, page, filter }: { params: Answers; page: number; filter?: string },
): Promise<{ items: Answers[]; hasMore: boolean }> {
  const body = withLimit(params);
  const url = new URL(endpoint.url);
  const offset = endpoint.offsetCounts === 'items' ? page * body.limit : page;
  const query = { ...(endpoint.method === 'GET' && body), offset, limit: body.limit, filter: filter || undefined };
  for (const [name, value] of Object.entries(query))
    for (const item of listFrom(value)) url.searchParams.append(name, textFrom(item) ?? JSON.stringify(item));

  const { status, reply } = await exchange(http, { ...endpoint, url: url.href }, body);
  if (status !== 200) throw failure(endpoint, status, reply);
  if (!Array.isArray(reply) || !reply.every((item) => isAnswers(item) && textFrom(item.id) !== undefined))
    throw new UnavailableError(`${url.host} did not answer with a list of options that each have an "id"`);
  return { items: reply as Answers[], hasMore: reply.length >= body.limit };
}

export async function validateItems(
  http: HttpClient,
  endpoint: Endpoint,
  { params, selected }: { params: Answers; selected: Answers[] },
): Promise<CustomVerdict> {
  const body = { selectedObjects: selected, queryParameters: withLimit(params) };
  const { status, reply } = await exchange(http, endpoint, body);
  if (status >= 200 && status < 300) return { status: 'valid', problems: [] };
  if (status !== 400) throw failure(endpoint, status, reply);
  const problems = problemsIn(reply);
  return { status: 'invalid', problems: problems.length > 0 ? problems : [{ error: 'its service gave no reason' }] };
}

function withLimit(params: Answers): Answers & { limit: number } {
  const limit = Math.floor(Number(params.limit)) || LEAST_LIMIT;
  return { ...params, limit: Math.min(Math.max(limit, LEAST_LIMIT), MOST_LIMIT) };
}

async function exchange(
  http: HttpClient,
  { url, method, apiKey }: Endpoint,
  body: Answers,
): Promise<{ status: number; reply: unknown }> {
  const result = await http.send({
    url,
    method,
    headers: { accept: 'application/json', ...(apiKey && { 'x-api-key': apiKey }) },
    body: method === 'GET' ? undefined : [Buffer.from(JSON.stringify(body))],
    timeout: TIMEOUT,
    maxReplySize: MOST_REPLY_BYTES,
  });
  if (result.kind !== 'reply') throw new UnavailableError(`${new URL(url).host} gave no answer: ${result.reason}`);

  // A service that repeats its request would hand the key to the browser.
  const redact = redactorOf(apiKey ? [apiKey] : []);
  try {
    const reply: unknown = JSON.parse(result.text, (_key, value: unknown) =>
      typeof value === 'string' ? redact(value) : value,
    );
    return { status: result.status, reply };
  } catch {
    return { status: result.status, reply: undefined }; // Plain text is a fine way to say "valid".
  }
}

/** Services write an error as text, or as `{error, suggestion}`. */
function problemsIn(reply: unknown): CustomVerdict['problems'] {
  return listFrom(answerAt(reply, 'errors')).flatMap((problem) => {
    const error = textFrom(problem) ?? textFrom(answerAt(problem, 'error'));
    const suggestion = textFrom(answerAt(problem, 'suggestion'));
    return error
      ? { error: shorten(error, LONGEST_PROBLEM), suggestion: suggestion && shorten(suggestion, LONGEST_PROBLEM) }
      : [];
  });
}

function failure({ url }: Endpoint, status: number, reply: unknown): UnavailableError {
  const reasons = problemsIn(reply).map(({ error }) => `: ${error}`);
  return new UnavailableError(`${new URL(url).host} answered with status ${status}${reasons.join('')}`);
}
