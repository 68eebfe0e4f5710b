import { randomUUID } from 'node:crypto';
import { ConflictError, InputError } from '../../core/errors.js';
import { type Finding, hasErrors } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import { count } from '../../core/quantities.js';
import type { Item } from '../../core/shaper/documents.js';
import { refuseInUse } from '../../core/shaper/editModel.js';
import { fault } from '../../core/shaper/faults.js';
import type { Instance } from '../../core/shaper/instance.js';
import { refuseTarget } from '../../core/shaper/model.js';
import type { Draft } from '../../core/shaper/readDefinition.js';
import type { File } from '../../core/shaper/schemas.js';
import { readItems } from '../../sources/shaper/applyItems.js';
import { checkDrafts } from '../../sources/shaper/checkDrafts.js';
import { checkInstanceItems } from '../../sources/shaper/readShaperFiles.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import { changingShaper, changingShaperTogether } from '../catalog/openShaper.js';
import type { Context } from '../context.js';
import { refuseKept, requireInstance } from './rows.js';
import { type Change, writeChanges, writeOutcomes } from './writeChanges.js';

const createGathered = changingShaperTogether(async (context, shaper, requests: (Draft & { actor: Actor })[]) => {
  const drafts = await checkDrafts(shaper, requests);
  const outcomes = requests.flatMap(({ actor }, index) => {
    const draft = drafts[index];
    return !draft || draft instanceof Error ? (draft ?? []) : creationOf(actor, draft);
  });
  return writeOutcomes(context, outcomes);
});

/** Gives the new id. */
export async function createInstance(context: Context, actor: Actor, draft: Draft): Promise<string> {
  authorize(actor, 'shaper.write');
  return createGathered(context, { ...draft, actor });
}

/** One instance for each document: all of them, or none. */
export async function createInstances(context: Context, actor: Actor, files: File[]): Promise<Instance[]> {
  authorize(actor, 'shaper.write');
  const items = await instanceItemsIn(context, files);
  return changingShaper(context, async (context, shaper) => {
    const changes = (await draftsOf(shaper, items)).map((draft) => creationOf(actor, draft));
    await writeChanges(context, changes);
    return changes.flatMap(({ put = [] }) => put);
  });
}

function creationOf(actor: Actor, draft: Draft): Change {
  const instance = { ...draft, id: randomUUID() };
  const data = { type: draft.typeName };
  return { type: 'shaper.instance.created', actor: actor.ref, subject: instance.id, data, put: [instance] };
}

/** Replaces all its values. What was derived from it stays as it is, until that is asked for. */
export async function replaceInstance(
  context: Context,
  actor: Actor,
  id: string,
  given: Draft | { files: File[] },
): Promise<Instance> {
  authorize(actor, 'shaper.write');
  const items = 'files' in given ? await instanceItemsIn(context, given.files) : [];
  return changingShaper(context, async (context, shaper) => {
    const old = await requireInstance(context, id);
    refuseKept(old);
    refuseTarget(shaper.model, old.typeName);
    const [draft, another] = 'files' in given ? await draftsOf(shaper, items) : await checkDrafts(shaper, [given]);
    if (!draft || another) throw new InputError('Give exactly one instance');
    if (draft instanceof Error) throw draft;
    if (draft.typeName !== old.typeName) {
      throw new ConflictError(`The instance with id ${id} is a ${old.typeName}, and cannot become a ${draft.typeName}`);
    }
    const instance = { ...old, values: draft.values };
    const data = { type: old.typeName };
    await writeChanges(context, [
      { type: 'shaper.instance.changed', actor: actor.ref, subject: id, data, put: [instance] },
    ]);
    return instance;
  });
}

export async function deleteInstance(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'shaper.write');
  await changingShaper(context, async (context) => {
    const instance = await requireInstance(context, id);
    refuseKept(instance);
    const { origin, typeName } = instance;
    const derived = await context.db.shaperInstance.count({ where: { rootId: id } });
    refuseInUse(`The instance with id ${id}`, [
      ...(origin ? [`it was derived from ${origin.rootId}, whose mapped instances go together`] : []),
      ...(derived > 0 ? [`it has ${count(derived, 'mapped instance')}`] : []),
      ...(await linksHolding(context, [id])),
    ]);
    await writeChanges(context, [
      { type: 'shaper.instance.deleted', actor: actor.ref, subject: id, data: { type: typeName }, remove: [id] },
    ]);
  });
}

/** The links that keep some instances from being deleted, in words. */
export async function linksHolding({ db }: Context, ids: string[]): Promise<string[]> {
  const where = { OR: [{ source: { in: ids } }, { target: { in: ids }, relationship: 'mappedTo' }] };
  const links = await db.shaperLink.findMany({ where, take: 10 });
  return links.map(({ source, relationship, target }) => `there is the link ${source} ${relationship} ${target}`);
}

async function instanceItemsIn({ settings }: Context, files: File[]): Promise<Item[]> {
  const { items, findings } = await readItems(files, settings.limits);
  const stray = items.find(({ section }) => section !== 'instances');
  if (stray) {
    const fix = 'Give definitions to "meshwright shaper apply". An instance has entityTypeName and values.';
    findings.push({
      ...fault('unknown-document', [], 'This is a definition, not an instance', fix),
      ...stray.locate([]),
    });
  }
  refuseErrors(findings);
  if (items.length === 0) throw new InputError('The files hold no instance');
  return items;
}

async function draftsOf(shaper: Shaper, items: Item[]): Promise<Draft[]> {
  const { drafts, findings } = await checkInstanceItems(shaper, items);
  refuseErrors(findings);
  return drafts;
}

export function refuseErrors(findings: Finding[]): void {
  if (!hasErrors(findings)) return;
  throw new InputError('The files are not valid, so nothing was changed', { code: errorCodes.unparsable, findings });
}
