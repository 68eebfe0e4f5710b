import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { defaultIncludes } from '../../core/views/defaultViews.js';
import { checkIncludes, findCycle, includesIn, nameOfView, type ViewKey } from '../../core/views/lookUp.js';
import { type ReadView, readView } from '../../core/views/readView.js';
import type { NewView, SavedView, ViewRef, ViewSummary } from '../../core/views/schemas.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { getView } from './readViews.js';
import { currentViews, keyOfView, summaryOf } from './rows.js';

const INVALID_VIEW = 'VIEW_INVALID';

/** Stores a new version, unless the text is the current one's. Warnings come back with it. */
export async function putView(context: Context, actor: Actor, ref: ViewRef, given: NewView): Promise<SavedView> {
  authorize(actor, 'platform.custom-view.edit');
  const key = keyOfView(ref);
  const { text, replaces } = given;
  return changingViews(context, async (context) => {
    const { nodes, findings } = await checkView(context, key, given);
    if (hasErrors(findings))
      throw new InputError(`The view ${nameOfView(key)} is not valid`, { code: INVALID_VIEW, findings });

    const current = await context.db.viewVersion.findFirst({ where: { ...key, current: true } });
    if (current?.text === text) return { ...summaryOf(current), findings };
    if (replaces !== undefined && replaces !== (current?.version ?? 0)) {
      throw new ConflictError(`The view ${nameOfView(key)} has been changed since you opened it`, {
        fix: 'Look at the newer version, and then save yours over it, or take that one.',
      });
    }
    const includes = [...new Set(includesIn(nodes).map(({ include }) => include))];
    return { ...(await addVersion(context, actor, { ...key, text, includes })), findings };
  });
}

/** The earlier text becomes a new version, and is checked like any other. */
export async function revertView(context: Context, actor: Actor, ref: ViewRef, version: number): Promise<SavedView> {
  const { text } = await getView(context, actor, { ...ref, version });
  return putView(context, actor, ref, { text });
}

export async function deleteView(context: Context, actor: Actor, ref: ViewRef): Promise<ViewSummary> {
  authorize(actor, 'platform.custom-view.edit');
  const key = keyOfView(ref);
  const name = nameOfView(key);
  return changingViews(context, async (context) => {
    const views = await currentViews(context);
    const others = views.filter((view) => nameOfView(view) !== name);
    if (others.length === views.length)
      throw new NotFoundError(`There is no custom view ${name}`, { fix: 'See: meshwright view list' });

    // The view that takes its place may include one that leads back here.
    const cycle = findCycle([...defaultIncludes(), ...others]);
    if (cycle) {
      throw new ConflictError(
        `Without ${name}, the includes would form a cycle: ${cycle.map(nameOfView).join(' → ')}`,
        {
          fix: 'Remove one of these includes first.',
        },
      );
    }
    return addVersion(context, actor, { ...key, text: null, includes: [] });
  });
}

/** Reads a view, and checks its includes among those that are stored. */
export async function checkView(context: Context, key: ViewKey, { text, file }: NewView): Promise<ReadView> {
  const { nodes, findings } = readView(text, { file, limits: context.settings.limits });
  const others = [...defaultIncludes(), ...(await currentViews(context))];
  return { nodes, findings: [...findings, ...checkIncludes(key, nodes, others)] };
}

/** Changes take turns, or two that are each harmless could close a cycle together. */
function changingViews<Result>(context: Context, work: (context: Context) => Promise<Result>): Promise<Result> {
  return context.atomically(async (context) => {
    await context.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright.views'))`;
    return work(context);
  });
}

async function addVersion(
  context: Context,
  { ref: author }: Actor,
  { text, includes, ...key }: ViewKey & { text: string | null; includes: string[] },
): Promise<ViewSummary> {
  const { db } = context;
  const version = (await db.viewVersion.count({ where: key })) + 1;
  await db.viewVersion.updateMany({ where: { ...key, current: true }, data: { current: false } });
  const row = await db.viewVersion.create({
    data: { ...key, version, text, includes, author, current: text !== null },
  });
  const type = text === null ? 'view.deleted' : 'view.saved';
  await appendEvent(context, { type, actor: author, subject: nameOfView(key), data: { ...key, version } });
  return summaryOf(row);
}
