/** The conventions of the Data Platform Shaper's API: how bodies come in, and how answers go out. */
import type { FastifyRequest } from 'fastify';
import { type Static, type TObject, type TSchema, Type } from 'typebox';
import { readJsonAside, readOneYamlAside, readYamlAside } from '../../../clients/yaml/readYamlAside.js';
import { InputError } from '../../../core/errors.js';
import { formatFinding, hasErrors } from '../../../core/findings.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Data } from '../../../core/yaml/data.js';
import { decodeText } from '../../../core/yaml/decodeText.js';
import { writeJson } from '../../../core/yaml/json.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import type { Context } from '../../../services/context.js';
import { guestWith } from '../../auth/guestWith.js';
import { Download, type Method, route, type Route } from '../../route.js';

export const MEDIA_TYPES = { json: 'application/json', yaml: 'application/octet-stream', text: 'application/text' };
export type Format = keyof typeof MEDIA_TYPES;

export interface Operation<Input extends TObject = TObject> {
  summary: string;
  needs: 'shaper.read' | 'shaper.write' | 'shaper.manage';
  input?: Input;
  /** The format of its body, and what that holds. With `isMany`, the body is a list of YAML documents. */
  takes?: { format: Format; schema?: TSchema; isMany?: boolean };
  gives: { format: Format; schema?: TSchema; isMany?: boolean };
  handle: (call: { context: Context; actor: Actor; input: Static<Input>; body: Data }) => Promise<unknown>;
}

export type ShaperRoute = Route & Pick<Operation, 'takes' | 'gives'>;

export const TEXT = { format: 'text' } as const;
export const JSON_TEXT = { format: 'json', schema: Type.String() } as const;
export const JSON_TEXTS = { format: 'json', schema: Type.Array(Type.String()) } as const;

/** The Shaper's own clients send no token. */
const guest = guestWith('shaper', ['shaper.read', 'shaper.write', 'shaper.manage']);

export function shaperRoute<Input extends TObject>(
  key: `${Method} /${string}`,
  operation: Operation<Input>,
): ShaperRoute {
  const { summary, needs, input, takes, gives } = operation;
  const served = route<typeof key, TObject>(key, {
    summary,
    needs,
    guest,
    input,
    async handle({ context, actor, input, request }) {
      const body = takes ? await bodyOf(context, request, takes) : null;
      const answer = await operation.handle({ context, actor, input: input as Static<Input>, body });
      return new Download(undefined, MEDIA_TYPES[gives.format], textOf(answer as Data, gives));
    },
  });
  return { ...served, takes, gives };
}

/** A route that takes JSON, and its twin that takes the same as YAML. */
export function withYamlTwin<Input extends TObject>(
  key: `${Method} /${string}`,
  { body: schema, ...operation }: Omit<Operation<Input>, 'takes'> & { body: TSchema },
): ShaperRoute[] {
  return [
    shaperRoute(key, { ...operation, takes: { format: 'json', schema } }),
    shaperRoute(`${key}/yaml`, { ...operation, takes: { format: 'yaml' } }),
  ];
}

/** The route decides how its body is read, since clients send all sorts of Content-Type. */
async function bodyOf(
  { settings }: Context,
  request: FastifyRequest,
  { format, isMany }: Operation['gives'],
): Promise<Data> {
  const { limits } = settings;
  const text = Buffer.isBuffer(request.body) ? decodeText(request.body, 'The body') : '';
  if (format === 'text') return text.trim().replace(/^"(.*)"$/, '$1');
  const quickly =
    format === 'json' && text.length <= limits.documentSize ? await readJsonAside(text, limits) : undefined;
  if (quickly !== undefined) return quickly;

  const many = isMany ? await readYamlAside(text, { limits }) : undefined;
  const one = many ? undefined : await readOneYamlAside(text, { limits });
  const findings = many?.findings ?? one?.findings ?? [];
  const reasons = findings.map(formatFinding).join('; ');
  if (hasErrors(findings)) throw new InputError(`The body cannot be read: ${reasons}`);
  if (format === 'json') throw new InputError('The body is not JSON. For YAML, use the route that ends in /yaml');
  return many?.documents.map(({ value }) => value) ?? one?.document?.value ?? null;
}

function textOf(answer: Data, { format, isMany }: Operation['gives']): string {
  if (format === 'text') return answer as string;
  if (format === 'json') return writeJson(answer);
  return (isMany ? (answer as Data[]) : [answer]).map((document) => writeYaml(document)).join('---\n');
}
