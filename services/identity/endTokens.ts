import { Type } from 'typebox';
import { TokenKind } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';

const Ended = { id: Text, kind: Type.Enum(TokenKind), name: Text, subject: Text };

/** Revokes a token, and those that were made with it at any depth. Gives the number of the latter. */
export function endTokens(
  context: Context,
  rootId: string,
  cause: { actor: string; reason?: string },
): Promise<number> {
  return context.atomically(async (context) => {
    let count = 0;
    // A token that is being made holds its parent. One round waits for it, and only the next can see it.
    for (;;) {
      const ended = await queryRows(context.db, Ended)`
        WITH RECURSIVE family (id) AS (
          SELECT ${rootId}::uuid UNION SELECT child.id FROM "Token" child JOIN family ON child."parentId" = family.id
        ) UPDATE "Token" SET "revokedAt" = now() WHERE id IN (SELECT id FROM family) AND "revokedAt" IS NULL
        RETURNING id::text, kind::text, name, subject`;
      if (ended.length === 0) return count;
      count += ended.filter(({ id }) => id !== rootId).length;
      for (const { id, kind, name, subject } of ended) {
        await appendEvent(context, {
          type: kind === 'session' ? 'session.ended' : 'token.revoked',
          actor: cause.actor,
          subject,
          data: { id, name, reason: cause.reason, endedWith: id === rootId ? undefined : rootId },
        });
      }
    }
  });
}
