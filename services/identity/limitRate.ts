import { TooManyRequestsError } from '../../core/errors.js';
import type { Context } from '../context.js';
import { Int, queryRows } from '../database/queryRows.js';

/** Counts one use in a window of a minute, which all processes share. */
export async function limitRate(
  { db, settings }: Context,
  limit: 'signInsPerMinute' | 'costlyPerMinute',
  who: string,
): Promise<void> {
  const [window] = await queryRows(db, { count: Int, left: Int })`
    INSERT INTO "RateWindow" AS old VALUES (${`${limit} ${who}`}, 1, now() + interval '1 minute')
    ON CONFLICT (name) DO UPDATE SET
      count = CASE WHEN old."endsAt" > now() THEN old.count + 1 ELSE 1 END,
      "endsAt" = CASE WHEN old."endsAt" > now() THEN old."endsAt" ELSE excluded."endsAt" END
    RETURNING count, least(60, ceil(extract(epoch FROM "endsAt" - now())))::int AS left`;
  if (!window || window.count <= settings.limits[limit]) return;
  throw new TooManyRequestsError(`There have been too many such requests (limits.${limit})`, Math.max(1, window.left));
}
