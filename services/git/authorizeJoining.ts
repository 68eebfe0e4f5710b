import type { FileToWrite } from '../../clients/git/commits.js';
import { repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import { trustFor } from '../../core/catalog/trust.js';
import { ForbiddenError } from '../../core/errors.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { createReader } from '../../sources/catalog/createReader.js';
import { readTree } from '../../sources/catalog/readTree.js';
import { uploadedTree } from '../../sources/trees/tree.js';
import { entityIn } from '../catalog/store/rows.js';
import { needFor } from '../changes/rights.js';
import type { Context } from '../context.js';

interface Joining {
  url: string;
  files: FileToWrite[];
  /** Then the host decides where the user may write. */
  hasOwnToken: boolean;
}

const FIX = 'Choose another repository, or open a pull request.';

/** The platform's token may reach every repository, so one that has commits takes a folder only from its own people. */
export async function authorizeJoining(context: Context, actor: Actor, joining: Joining): Promise<void> {
  const { url, hasOwnToken } = joining;
  await refuseTrustedKinds(context, actor, joining);
  if (isAllowed(actor, 'catalog.manage')) return;

  const products = await productsIn(context, url);
  if (products.some((product) => isAllowed(actor, 'deployments.plan', { product }))) return;
  if (products.length === 0 && (hasOwnToken || (await hasCommittedTo(context, actor, url)))) return;
  throw new ForbiddenError(`${url} exists already, and holds no product that ${actor.ref} works on`, { fix: FIX });
}

/** A location may lead to other repositories, so it is each entity's own origin that counts. */
async function productsIn({ db }: Context, url: string): Promise<string[]> {
  const key = repositoryKeyOf(url);
  const rows = await db.entity.findMany({
    where: { kind: { in: ['system', 'component'] }, active: true, location: { repositories: { has: key } } },
    select: { document: true, origin: true },
  });
  return rows
    .filter(({ origin }) => repositoryKeyOf(origin.replace(/#.*/, '')) === key)
    .flatMap((row) => needFor(entityIn(row)).product ?? []);
}

async function hasCommittedTo({ db }: Context, { ref }: Actor, url: string): Promise<boolean> {
  const where = { subject: url, type: 'repository.published', actor: ref, data: { path: ['way'], equals: 'commit' } };
  return (await db.event.count({ where })) > 0;
}

/** A trusted location may read any file of its repository, and would take a group or a policy from it. */
async function refuseTrustedKinds({ db, settings }: Context, actor: Actor, { url, files }: Joining): Promise<void> {
  if (isAllowed(actor, 'catalog.trust')) return;
  const where = { repositories: { has: repositoryKeyOf(url) }, trust: { isEmpty: false } };
  if ((await db.location.count({ where })) === 0) return;

  const texts = files.map(({ path, content }) => [path, new TextDecoder().decode(content)] as const);
  const start = { tree: uploadedTree(Object.fromEntries(texts)), path: '**/*.{yaml,yml,json}' };
  const { definitions, findings } = await readTree(start, createReader(settings.limits));
  // The repository may hold the file that is missing here, and then nobody has seen what the entity is.
  const unread = findings.find(({ severity, code }) => severity === 'error' && code.endsWith('.placeholder'));
  if (unread)
    throw new ForbiddenError(`${actor.ref} may not add ${unread.file ?? 'a file'} to ${url}: ${unread.message}`, {
      fix: FIX,
    });
  const guarded = definitions.find(({ entity }) => trustFor(entity.kind));
  if (!guarded) return;
  throw new ForbiddenError(`${actor.ref} may not add ${guarded.entity.ref} to ${url}, which the catalog trusts`, {
    fix: FIX,
  });
}
