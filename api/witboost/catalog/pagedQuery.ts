import { type Static, Type } from 'typebox';
import { boundFilter, type Filter, parseFilter, parsePredicate } from '../../../core/catalog/filter.js';
import { checkInPlace } from '../../../core/checkSchema.js';
import { InputError } from '../../../core/errors.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Limits } from '../../../core/limits.js';
import { fewFields } from '../../../core/requestLimits.js';
import { Texts } from '../../../core/schemas.js';
import { parseJson } from '../../../core/yaml/json.js';
import { countEntities } from '../../../services/catalog/query/counts.js';
import { queryEntities } from '../../../services/catalog/query/queryEntities.js';
import type { Context } from '../../../services/context.js';
import { boundTerms } from '../../boundTerms.js';
import { backstageEntity } from './backstageEntity.js';

export const OrderBy = Type.Array(
  Type.Object({ field: Type.String(), order: Type.Optional(Type.Enum(['asc', 'desc'])) }),
);
export const FullText = Type.Object({
  term: Type.Optional(Type.String()),
  fields: Type.Optional(Type.Array(Type.String())),
});

/** Backstage's clients send nothing but the cursor for later pages, so it carries the whole question. */
const Question = Type.Object({
  filter: Type.Optional(Texts),
  query: Type.Optional(Type.Unknown()),
  orderBy: Type.Optional(OrderBy),
  fullTextFilter: Type.Optional(FullText),
  totalItems: Type.Optional(Type.Integer()),
  at: Type.Optional(Type.String()),
  backwards: Type.Optional(Type.Boolean()),
});
type Question = Static<typeof Question>;

interface Request extends Pick<Question, 'filter' | 'query' | 'orderBy' | 'fullTextFilter'> {
  cursor?: string;
  limit?: number;
  offset?: number;
  fields?: string[];
}

export function filterOf({ settings }: Context, { filter, query }: Pick<Question, 'filter' | 'query'>): Filter {
  return boundFilter({ all: [parseFilter(filter), parsePredicate(query ?? {})] }, settings.limits);
}

export async function pagedQuery(context: Context, actor: Actor, request: Request): Promise<object> {
  const { limits } = context.settings;
  const fields = fewFields(limits, 'The list of fields', request.fields);
  const { cursor, limit = 20, offset, filter, query, orderBy, fullTextFilter } = request;
  const question: Question =
    cursor === undefined ? { filter, query, orderBy, fullTextFilter } : questionIn(cursor, limits);
  const term = question.fullTextFilter?.term;
  const searched = fewFields(limits, 'The search', question.fullTextFilter?.fields);
  const isByField = Boolean(term?.trim()) && searched.length > 0;
  const inFields = isByField
    ? [{ any: searched.map((key) => ({ key: key.toLowerCase(), contains: term?.trim() })) }]
    : [];
  const selection = {
    filter: { all: [filterOf(context, question), ...inFields] },
    search: isByField ? undefined : term,
  };

  const { at, backwards, totalItems = await countEntities(context, actor, selection) } = question;
  if (limit === 0) return { items: [], totalItems, pageInfo: {} };
  const order = question.orderBy?.map(({ field, order }) => ({ field, descending: order === 'desc' }));
  const size = Math.min(limit, limits.pageSize);
  const page = await queryEntities(context, actor, { ...selection, order, limit: size, offset, cursor: at, backwards });

  const turn = (next: string | undefined, isBack: boolean) =>
    next && Buffer.from(JSON.stringify({ ...question, totalItems, at: next, backwards: isBack })).toString('base64url');
  const pageInfo = backwards
    ? { prevCursor: turn(page.nextCursor, true), nextCursor: turn(page.cursors.at(-1), false) }
    : {
        prevCursor: turn((at ?? offset) ? page.cursors[0] : undefined, true),
        nextCursor: turn(page.nextCursor, false),
      };
  return { items: page.items.map((item) => backstageEntity(item, fields)), totalItems, pageInfo };
}

/** Anybody can write a cursor, so it gets every check that a body gets. */
function questionIn(cursor: string, limits: Limits): Question {
  const text = Buffer.from(cursor, 'base64url').toString();
  const { documents, findings } = parseJson(text, limits);
  const excess = findings.find(({ code }) => code === 'json.limit');
  if (excess) throw new InputError(excess.message, { fix: excess.fix });
  const question = documents[0]?.value;
  boundTerms(Question, question, limits);
  const result = checkInPlace(Question, question);
  if (result.ok && !text.includes('\\u0000')) return result.value;
  throw new InputError('The cursor is not one of ours', { fix: 'Pass a cursor from pageInfo.' });
}
