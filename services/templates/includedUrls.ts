import { parseTarget } from '../../core/catalog/parseTarget.js';
import { ForbiddenError, InputError, UnavailableError } from '../../core/errors.js';
import { isAllowed, platform } from '../../core/identity/rights.js';
import type { Start } from '../../sources/catalog/crawl.js';
import type { ReadUrl } from '../../sources/placeholders/loadIncludes.js';
import type { Context } from '../context.js';
import { actorFor } from '../identity/actorFor.js';

/**
 * Reads the URLs in a location's placeholders. What they hold ends up in the catalog for all to see, so an address
 * outside Git is fetched only for a location that an administrator added.
 */
export function urlReader(context: Context, addedBy: string, openRemote: (url: string) => Promise<Start>): ReadUrl {
  const { gitTime: timeout, documentSize: maxReplySize } = context.settings.limits;

  async function readFromGit(url: string): Promise<string> {
    const { tree, path } = await openRemote(url);
    const [content] = (await tree.list(path)).includes(path) ? await tree.read([path]) : [];
    if (typeof content === 'string') return content;
    throw content ?? new InputError('the repository has no such file', { fix: 'Check the URL.' });
  }

  return async (url) => {
    if (parseTarget(url).path !== '') return readFromGit(url);
    const adder = addedBy === platform.ref ? platform : await actorFor(context, addedBy);
    if (!adder || !isAllowed(adder, 'catalog.trust')) {
      throw new ForbiddenError(`${addedBy}, who added this location, may include only files in Git`, {
        fix: "Give the URL of the file's page on its Git host.",
      });
    }
    const result = await context.http.send({ method: 'GET', url, timeout, maxReplySize });
    if (result.kind === 'reply' && result.status === 200) return result.text;
    const reason = result.kind === 'reply' ? `it answered with status ${result.status}` : result.reason;
    throw new UnavailableError(reason, { fix: 'Check the URL. Redirects are not followed.' });
  };
}
