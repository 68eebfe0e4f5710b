/** Drift for adapters that have no operation for it: what reverse provisioning reads, against what was deployed. */
import { askReverse } from '../../clients/techAdapter/askReverse.js';
import type { AdapterConnection } from '../../clients/techAdapter/callAdapter.js';
import type { Piece } from '../../core/catalog/buildDescriptor.js';
import { entityOf } from '../../core/catalog/entity.js';
import { nameIn, parseRef } from '../../core/catalog/refs.js';
import { ownFields, type Part } from '../../core/descriptors/descriptor.js';
import { compareStated, type Comparison, sumOf } from '../../core/drift/compareStated.js';
import { compareUpdates, leavesOutColumns, statedIn, touchesParameters } from '../../core/drift/compareUpdates.js';
import { unknown, type Verdict } from '../../core/drift/verdicts.js';
import { InputError } from '../../core/errors.js';
import { applyUpdates } from '../../core/reverse/applyUpdates.js';
import { readUpdates, type Updates, withUpdate } from '../../core/reverse/updates.js';
import { type Mapping, valueAt, without } from '../../core/yaml/data.js';
import { writeJson } from '../../core/yaml/json.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { createReader, type Reader } from '../../sources/catalog/createReader.js';
import { isSkeleton } from '../../sources/catalog/source.js';
import { type CatalogProduct, findProduct, type StoredMember } from '../catalog/products.js';
import type { Context } from '../context.js';
import { partOf, type StoredDescriptor } from '../deployed/descriptors.js';
import type { UnitRow } from '../deployed/units.js';
import { findTemplate, suggestParams } from '../reverse/forms.js';
import { meshOf, questionAbout, readPiece } from '../reverse/subject.js';

interface Question {
  connection: AdapterConnection;
  source: StoredDescriptor;
  part: Part;
  /** Who should have access. */
  refs: string[] | undefined;
  signal: AbortSignal | undefined;
}

interface Reading extends Comparison {
  updates: Mapping;
  /** Whether the adapter has spoken of the subcomponents. */
  hasChildren: boolean;
  lacksColumns: boolean;
}

const NO_OPERATION = 'Its adapter does not detect drift';

export function createReverseInspector(
  context: Context,
  { product: { externalId }, environment }: UnitRow,
): (question: Question) => Promise<Verdict> {
  const read = createReader(context.settings.limits);
  const readings = new Map<string, { answer: Promise<Reading>; stop: AbortController }>();
  let product: Promise<CatalogProduct | undefined> | undefined;

  async function readBack({ connection, source, signal }: Question, part: Part): Promise<Reading> {
    const ref = parseRef(part.id) ?? part.key;
    const members = (await (product ??= findProduct(context, externalId)))?.members;
    const member = members?.find(({ entity }) => entity.ref === ref);
    const template = await findTemplate(context, part.fields);
    const params = await suggestParams(context, { entity: ref, environment, fields: part.fields, template });
    const subject = { piece: pieceAsDeployed(part, member), mesh: part.fields, environment };

    const answer = await askReverse(connection, questionAbout(subject, { params, descriptor: source.text }), {
      signal,
    });
    if ('error' in answer) throw new InputError(`reverse provisioning failed: ${answer.error.userMessage}`);
    const updates = readUpdates(answer.updates);
    const isRendered = member !== undefined && updates.parameters.length > 0 && isSkeleton(member.source.file.text);
    const rendered = isRendered ? [await compareRendered(read, { member, part, environment, updates })] : [];
    return {
      ...sumOf([compareUpdates(part.fields, updates.entity), ...rendered]),
      updates: answer.updates,
      hasChildren: isRendered || valueAt(statedIn(updates.entity), 'components') !== undefined,
      lacksColumns: !isRendered && leavesOutColumns(part.fields, updates.entity),
    };
  }

  /** A subcomponent is no entity, and is read with its parent. If one of them gives up, the others begin again. */
  async function shareReading(question: Question): Promise<Reading> {
    const { source, part, signal } = question;
    signal?.throwIfAborted();
    const whole = part.parentKey === undefined ? part : partOf(source, part.parentKey);
    let reading = readings.get(whole.key);
    if (!reading || reading.stop.signal.aborted) {
      const stop = new AbortController();
      reading = { answer: readBack({ ...question, signal: stop.signal }, whole), stop };
      readings.set(whole.key, reading);
    }

    const { answer, stop } = reading;
    const giveUp = () => stop.abort();
    signal?.addEventListener('abort', giveUp);
    try {
      return await answer;
    } catch (error) {
      if (!stop.signal.aborted) throw error;
      return await shareReading(question);
    } finally {
      signal?.removeEventListener('abort', giveUp);
    }
  }

  return async (question) => {
    try {
      return verdictOf(await shareReading(question), question);
    } catch (error) {
      if (error instanceof InputError) return unknown(`${NO_OPERATION}, and ${error.message}`);
      throw error;
    }
  };
}

function verdictOf(reading: Reading, { part, refs }: Question): Verdict {
  const isChild = part.parentKey !== undefined;
  if (reading.compared === 0 || (isChild && !reading.hasChildren)) {
    return unknown(`${NO_OPERATION}, and reverse provisioning gave nothing to compare`);
  }
  const differences = reading.differences.filter(
    ({ path }) => !isChild || (path[0] === 'components' && path[1] === part.name),
  );
  const reason = 'Compared by reverse provisioning, which does not tell who has access';
  if (differences.length > 0) return { status: 'drifted', differences, reason, updates: writeJson(reading.updates) };
  if (reading.lacksColumns) return unknown(`${NO_OPERATION}, and reverse provisioning did not read its columns`);
  if (refs?.length === 0) return { status: 'in-sync', differences, reason };
  return unknown('Reverse provisioning finds its fields as deployed, but cannot tell whether its grants are');
}

/** The catalog may have moved on, or may never have known the product. The adapter is to see what it was sent. */
function pieceAsDeployed(part: Part, member: StoredMember | undefined): Piece {
  const kind = part.path.length === 0 ? 'System' : 'Component';
  const made = {
    apiVersion: 'backstage.io/v1alpha1',
    kind,
    metadata: { name: nameIn(part.id) },
    spec: { type: part.kind },
  };
  const document = withUpdate(member?.entity.document ?? made, { path: ['spec', 'mesh'], value: ownFields(part) });
  return { entity: entityOf(document as Mapping), locate: () => ({}) };
}

/** Parameters mean something only once they are rendered, and that takes the very skeleton that was deployed. */
async function compareRendered(
  read: Reader,
  { member, part, environment, updates }: { member: StoredMember; part: Part; environment: string; updates: Updates },
): Promise<Comparison> {
  const { source } = member;
  const fieldsOf = (piece: Piece) => ({
    ...without(meshOf(piece), 'id', 'kind', 'version', 'description'),
    components:
      valueAt(piece.configuration?.value, 'components') ?? valueAt(piece.entity.document, 'spec', 'components'),
  });
  const before = fieldsOf(await readPiece(read, member, environment));
  if (compareStated(part.fields, before, []).differences.length > 0) {
    throw new InputError('its sources have changed since they were deployed, so parameters cannot be compared');
  }

  const written = source.parameters && readOneYaml(source.parameters.text).document?.value;
  const documents = { entity: undefined, parameters: written, configuration: undefined };
  const { parameters = {} } = applyUpdates(documents, { entity: [], parameters: updates.parameters });
  const file = { path: 'parameters.yaml', label: 'parameters.yaml', text: writeYaml(parameters) };
  const after = await readPiece(read, { ...member, source: { ...source, parameters: file } }, environment);
  const { differences, compared } = compareStated(before, fieldsOf(after), []);
  // Parameters that the skeleton has never heard of render the same as well, and prove nothing.
  const isTelling = differences.length > 0 || touchesParameters(written, updates.parameters, environment);
  return { differences, compared: isTelling ? compared : 0 };
}
