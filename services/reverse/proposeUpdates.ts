import { configured } from '../../core/catalog/buildDescriptor.js';
import { nameIn } from '../../core/catalog/refs.js';
import type { Change } from '../../core/changes/schemas.js';
import { changedAnswers } from '../../core/edits/mergeAnswers.js';
import { answersIn } from '../../core/edits/storedAnswers.js';
import { ConflictError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import { applyUpdates, type Documents, leftOut } from '../../core/reverse/applyUpdates.js';
import { effectiveAmong, fieldOf, readUpdates, type Update } from '../../core/reverse/updates.js';
import { type Data, isMapping, type Mapping } from '../../core/yaml/data.js';
import { readJson, writeJson } from '../../core/yaml/json.js';
import { createReader } from '../../sources/catalog/createReader.js';
import { type EntityFiles, openEntityFiles } from '../changes/openEntityFiles.js';
import { proposeChange } from '../changes/proposeChange.js';
import type { Context } from '../context.js';
import { findReverse } from './reverseProvisionings.js';
import { findSubject } from './subject.js';
import { updateSkeleton } from './updateSkeleton.js';

/** Makes a change of an adapter's updates, against the entity's files as they are now. No file is touched yet. */
export async function proposeUpdates(context: Context, actor: Actor, id: string): Promise<Change> {
  const row = await findReverse(context, id);
  authorize(actor, 'deployments.plan', row);
  const { entity, environment, adapterId } = row;
  const answer = row.updates === null ? undefined : readJson(row.updates);
  if (!isMapping(answer)) {
    throw new ConflictError(
      `That reverse provisioning ${row.status === 'running' ? 'is still running' : 'has failed'}`,
      {
        fix: 'Only a completed one has updates.',
      },
    );
  }

  const { piece } = await findSubject(context, actor, row);
  const updates = readUpdates(answer);
  const effective = effectiveAmong(updates.entity, configured(piece).entity.document);
  const files = await openEntityFiles(context, actor, entity);
  const before = await documentsOf(files, environment);
  const { notes, toRender, ...after } = applyUpdates(before, { ...updates, entity: effective });

  const becoming = (document: Data | undefined) => () => document as Mapping;
  if (after.entity !== before.entity) await files.editEntity(becoming(after.entity));
  if (after.parameters !== before.parameters) await files.editParameters(becoming(after.parameters));
  if (after.configuration !== before.configuration)
    await files.editConfiguration(environment, becoming(after.configuration));

  const findings = notes.map(noteOf);
  const read = createReader(context.settings.limits);
  // An adapter that answers with parameters knows the skeleton, and its paths are for entities that are none.
  const hasParameters = after.parameters !== before.parameters || updates.parameters.length > 0;
  for (const update of toRender) {
    const outcome = await updateSkeleton({ files, read, environment }, update);
    const isEssential = !hasParameters && fieldOf(update.path) !== undefined;
    if (!outcome.isMade) findings.push(isEssential ? cannotMake(update, files) : noteOf(leftOut(update, COMPUTED)));
    else if (outcome.sharedParameter)
      findings.push(
        noteOf(
          `${update.path.join('.')} comes from ${outcome.sharedParameter}, so other fields that come from there change too`,
        ),
      );
  }

  const answers =
    files.isSkeleton && changedAnswers(answersIn(before.parameters), answersIn(await files.readParameters()));
  return proposeChange(context, actor, files, {
    kind: 'reverse',
    title: `Describe ${nameIn(entity)} as it is in ${environment}`,
    description: `As read by the tech adapter ${adapterId}.`,
    findings,
    read,
    instance: answers ? { answers } : undefined,
  });
}

const COMPUTED = 'the skeleton works that field out, and no parameter makes it give the new value';

function noteOf(message: string): Finding {
  return { severity: 'warning', code: 'reverse.note', message };
}

function cannotMake({ path, value }: Update, files: EntityFiles): Finding {
  return {
    severity: 'error',
    code: 'reverse.cannot-update',
    message: `${path.join('.')} cannot be updated, since ${COMPUTED}`,
    fix:
      value === null
        ? 'Remove it by hand.'
        : `Change the skeleton or its parameters by hand, so that it gives ${shorten(writeJson(value), 2000)}`,
    file: files.draft.workspace.label(files.path),
  };
}

/** An edit that changes nothing is the way to see a file's data as the editor does. */
async function documentsOf(files: EntityFiles, environment: string): Promise<Documents> {
  const documents: Documents = { entity: undefined, parameters: undefined, configuration: undefined };
  const note = (name: keyof Documents) => (document: Mapping) => {
    if (Object.keys(document).length > 0) documents[name] = document;
    return document;
  };
  await (files.isSkeleton ? files.editParameters(note('parameters')) : files.editEntity(note('entity')));
  await files.editConfiguration(environment, note('configuration'));
  return documents;
}
