import { InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Comment, NewComment } from '../../core/marketplace/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Comment as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';

const WITH_ANSWERS = { answers: { orderBy: { number: 'asc' } } } as const;

/** A second review takes the place of its author's first. */
export async function addComment(
  context: Context,
  actor: Actor,
  id: string,
  { text, rating, answers, ...comment }: NewComment,
): Promise<Comment> {
  authorize(actor, 'marketplace.comment');
  const subject = keyOf(comment.subject);
  const author = actor.ref;
  return context.atomically(async (context) => {
    const { db } = context;
    const listing = await db.listing.findFirst({ where: { key: subject } });
    if (!listing) throw new NotFoundError(`The marketplace has no "${comment.subject}"`);
    const parent =
      answers === undefined
        ? undefined
        : await db.comment.findFirst({ where: { id: answers, subject, parentId: null } });
    if (parent === null) throw new NotFoundError(`"${listing.name}" has no question or review ${answers ?? ''}`);
    if (parent && rating) throw new InputError('An answer has no rating', { fix: 'Leave it out.' });

    const earlier = rating ? await db.comment.findFirst({ where: { subject, author, rating: { not: null } } }) : null;
    if (earlier) {
      const row = await db.comment.update({ where: { id: earlier.id }, data: { text, rating }, include: WITH_ANSWERS });
      const data = { product: listing.product, text, rating };
      if (text !== earlier.text || rating !== earlier.rating)
        await appendEvent(context, { type: 'comment.changed', actor: author, subject, data });
      return commentOf(row);
    }
    const { count } = await db.comment.createMany({
      data: { id, subject, parentId: answers, rating, text, author },
      skipDuplicates: true,
    });
    const { product, environment, name } = listing;
    const type = parent ? 'comment.answered' : rating ? 'comment.reviewed' : 'comment.asked';
    if (count > 0)
      await appendEvent(context, {
        type,
        actor: author,
        subject,
        data: { product, environment, name, text, people: parent && [parent.author] },
      });
    return commentOf(
      await db.comment.findFirstOrThrow({
        where: rating ? { subject, author, rating: { not: null } } : { id },
        include: WITH_ANSWERS,
      }),
    );
  });
}

export async function listComments(
  context: Context,
  actor: Actor,
  query: PageQuery & { subject: string },
): Promise<Page<Comment>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const where = { subject: keyOf(query.subject), parentId: null, number: { lt: numberCursor(query) } };
  const rows = await context.db.comment.findMany({
    where,
    include: WITH_ANSWERS,
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: commentOf, cursor: ({ number }) => number });
}

export async function removeComment(context: Context, actor: Actor, id: string): Promise<void> {
  const row = await context.db.comment.findUnique({ where: { id } });
  if (!row) throw new NotFoundError(`There is no comment ${id}`);
  authorize(actor, row.author === actor.ref ? 'marketplace.comment' : 'catalog.manage');
  await context.atomically(async (context) => {
    await context.db.comment.deleteMany({ where: { id } });
    await appendEvent(context, {
      type: 'comment.removed',
      actor: actor.ref,
      subject: row.subject,
      data: { author: row.author },
    });
  });
}

function commentOf({ answers, ...row }: Row & { answers: Row[] }): Comment {
  const remarkOf = ({ id, author, text, rating, createdAt }: Row) => ({
    id,
    author,
    text,
    rating: rating ?? undefined,
    createdAt: createdAt.toISOString(),
  });
  return { ...remarkOf(row), answers: answers.map(remarkOf) };
}
