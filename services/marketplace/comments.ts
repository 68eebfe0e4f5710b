import { ConflictError, ForbiddenError, InputError, NotFoundError } from '../../core/errors.js';
import { shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import type { Comment, NewComment, OwnReview } from '../../core/marketplace/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Listing, Comment as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';

const WITH_ANSWERS = { answers: { orderBy: { number: 'asc' } } } as const;
const CURRENT_REVIEW = { rating: { not: null }, replacedAt: null } as const;

type Thread = Row & { answers: Row[] };

interface Draft {
  id: string;
  listing: Listing;
  text: string;
}

/** With an id that is there already, nothing is posted again. */
export async function addComment(
  context: Context,
  actor: Actor,
  id: string,
  { subject, text, rating, answers }: NewComment,
): Promise<Comment> {
  authorize(actor, 'marketplace.comment');
  return context.atomically(async (context) => {
    const { db } = context;
    const listing = await requireListing(context, subject);
    await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`comments ${listing.key}`}, 0))`;
    const posted = await db.comment.findUnique({ where: { id }, include: WITH_ANSWERS });
    if (posted) return readThread(context, posted);

    const draft = { id, listing, text };
    if (answers !== undefined && rating) throw new InputError('An answer has no rating', { fix: 'Leave it out.' });
    if (answers !== undefined) return readThread(context, await answer(context, actor, draft, answers));
    return readThread(context, await (rating ? review(context, actor, draft, rating) : ask(context, actor, draft)));
  });
}

async function ask(context: Context, actor: Actor, draft: Draft): Promise<Thread> {
  return post(context, actor, draft, { type: 'comment.asked' });
}

/** All who have written in the thread are told, and the product's team too, unless one of them is writing. */
async function answer(context: Context, actor: Actor, draft: Draft, parentId: string): Promise<Thread> {
  const { key: subject, name, product } = draft.listing;
  const parent = await context.db.comment.findFirst({
    where: { id: parentId, subject, parentId: null },
    include: WITH_ANSWERS,
  });
  if (!parent) throw new NotFoundError(`"${name}" has no question or review ${parentId}`);
  if (parent.replacedAt)
    throw new ConflictError(`${parent.author} has replaced this review`, { fix: 'Read the new one, and answer that.' });
  const authors = new Set([parent, ...parent.answers].map(({ author }) => author));
  const people = [...authors].filter((author) => author !== actor.ref);
  const followsUp = !(await isInTeam(context, actor, product));
  return post(context, actor, draft, { type: 'comment.answered', parentId, facts: { people, followsUp } });
}

/** A second review takes the place of its author's first, which is kept with its answers. */
async function review(context: Context, actor: Actor, draft: Draft, rating: number): Promise<Thread> {
  const { key: subject, name, product } = draft.listing;
  if (await isInTeam(context, actor, product))
    throw new ForbiddenError(`"${name}" is your own team's, so you cannot rate it`, {
      fix: 'Answer its questions and reviews instead.',
    });
  const earlier = await findReview(context, subject, actor.ref);
  if (!earlier) return post(context, actor, draft, { type: 'comment.reviewed', rating, facts: { rating } });
  if (earlier.text === draft.text && earlier.rating === rating) return earlier;
  await context.db.comment.update({ where: { id: earlier.id }, data: { replacedAt: new Date() } });
  const facts = { rating, earlierRating: earlier.rating };
  return post(context, actor, draft, { type: 'comment.changed', rating, facts });
}

async function post(
  context: Context,
  { ref: author }: Actor,
  { id, listing, text }: Draft,
  { type, parentId, rating, facts }: { type: string; parentId?: string; rating?: number; facts?: object },
): Promise<Thread> {
  const { key: subject, product, environment, name } = listing;
  const row = await context.db.comment.create({ data: { id, subject, parentId, rating, text, author } });
  await appendEvent(context, { type, actor: author, subject, data: { product, environment, name, text, ...facts } });
  return { ...row, answers: [] };
}

export async function listComments(
  context: Context,
  actor: Actor,
  query: PageQuery & { subject: string },
): Promise<Page<Comment>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const subject = keyOf(query.subject);
  const rows = await context.db.comment.findMany({
    where: { subject, parentId: null, replacedAt: null, number: { lt: numberCursor(query) } },
    include: WITH_ANSWERS,
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  const replaced = await findReplaced(context, subject, rows);
  return pageOf(rows, size, { item: (row) => commentOf(row, replaced), cursor: ({ number }) => number });
}

/** What a page must know before it offers to write a review. */
export async function getOwnReview(context: Context, actor: Actor, subject: string): Promise<OwnReview> {
  authorize(actor, 'catalog.read');
  const { key, product } = await requireListing(context, subject);
  const row = await findReview(context, key, actor.ref);
  return {
    mayReview: isAllowed(actor, 'marketplace.comment') && !(await isInTeam(context, actor, product)),
    review: row ? await readThread(context, row) : undefined,
  };
}

/** A review goes with those that it has replaced. */
export async function removeComment(context: Context, actor: Actor, id: string): Promise<void> {
  const row = await context.db.comment.findUnique({ where: { id } });
  if (!row) throw new NotFoundError(`There is no comment ${id}`);
  const { subject, author, number } = row;
  authorize(actor, author === actor.ref ? 'marketplace.comment' : 'catalog.manage');
  const isCurrentReview = row.rating !== null && row.replacedAt === null;
  const where = isCurrentReview ? { subject, author, rating: { not: null }, number: { lte: number } } : { id };
  await context.atomically(async (context) => {
    await context.db.comment.deleteMany({ where });
    await appendEvent(context, { type: 'comment.removed', actor: actor.ref, subject, data: { author } });
  });
}

async function requireListing({ db }: Context, subject: string): Promise<Listing> {
  const listing = await db.listing.findFirst({ where: { key: keyOf(subject) } });
  if (!listing) throw new NotFoundError(`The marketplace has no "${subject}"`);
  return listing;
}

/** Rights do not decide this: an administrator may rate what others own. */
async function isInTeam({ db }: Context, { ref, groups = [], sponsor }: Actor, product: string): Promise<boolean> {
  const { owner, developers } = (await db.ownership.findUnique({ where: { product } })) ?? {};
  const own = new Set([ref, ...groups, sponsor ?? ref].map((it) => keyOf(shortRef(it))));
  return [owner, developers].some((team) => team != null && own.has(keyOf(shortRef(team))));
}

function findReview({ db }: Context, subject: string, author: string): Promise<Thread | null> {
  return db.comment.findFirst({ where: { subject, author, ...CURRENT_REVIEW }, include: WITH_ANSWERS });
}

async function findReplaced({ db }: Context, subject: string, rows: Row[]): Promise<Thread[]> {
  const authors = rows.filter(({ rating }) => rating !== null).map(({ author }) => author);
  if (authors.length === 0) return [];
  return db.comment.findMany({
    where: { subject, author: { in: authors }, replacedAt: { not: null } },
    include: WITH_ANSWERS,
    orderBy: { number: 'desc' },
  });
}

async function readThread(context: Context, row: Thread): Promise<Comment> {
  return commentOf(row, await findReplaced(context, row.subject, [row]));
}

function commentOf(row: Thread, replaced: Thread[]): Comment {
  const earlier = replaced.filter((it) => row.rating !== null && it.author === row.author && it.number < row.number);
  return { ...threadOf(row), earlier: earlier.length > 0 ? earlier.map(threadOf) : undefined };
}

function threadOf(row: Thread): Omit<Comment, 'earlier'> {
  return { ...remarkOf(row), answers: row.answers.map(remarkOf) };
}

function remarkOf({ id, author, text, rating, createdAt }: Row): Comment['answers'][number] {
  return { id, author, text, rating: rating ?? undefined, createdAt: createdAt.toISOString() };
}
