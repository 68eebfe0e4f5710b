import { posix } from 'node:path';
import { type Entity, entityOf } from '../../core/catalog/entity.js';
import { parseTarget } from '../../core/catalog/parseTarget.js';
import { parseRef } from '../../core/catalog/refs.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { type Data, isMapping, type Mapping } from '../../core/yaml/data.js';
import { isSameData } from '../../core/yaml/isSameData.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import type { Entity as EntityRow } from '../../prisma/client/client.js';
import { isSkeleton, type Source } from '../../sources/catalog/source.js';
import { createDraft, type Draft } from '../../sources/changes/createDraft.js';
import { folderWorkspace } from '../../sources/changes/folderWorkspace.js';
import { gitWorkspace } from '../../sources/changes/gitWorkspace.js';
import { editFilled, filledIn, type Holder } from '../../sources/placeholders/editFilled.js';
import { inside } from '../../sources/trees/tree.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { needFor } from './rights.js';

/** An entity's files, read afresh from their repository or folder. Edits stay in memory until `proposeChange`. */
export interface EntityFiles {
  /** As the catalog has it. */
  entity: Entity;
  locationId: string;
  /** Of the file that defines it. */
  path: string;
  /** Then that file is a template, and the entity is changed through `editParameters`. */
  isSkeleton: boolean;
  draft: Draft;
  /** These see the content in the place of each placeholder, and write a new value to the file that it names. */
  editEntity: (edit: Edit) => Promise<void>;
  /** Gets the sections of parameters.yaml. */
  editParameters: (edit: Edit) => Promise<void>;
  editConfiguration: (environment: string, edit: Edit) => Promise<void>;
  /** For what a skeleton renders, whose included files alone can be written. Says whether that was all it took. */
  editIncluded: (rendered: Mapping, edit: Edit) => Promise<boolean>;
  /** What `editParameters` would get. */
  readParameters: () => Promise<Mapping>;
}

type Row = Pick<EntityRow, 'document' | 'source' | 'origin' | 'standing' | 'locationId'>;
type Edit = (document: Mapping) => Mapping;

export async function openEntityFiles(context: Context, actor: Actor, name: string): Promise<EntityFiles> {
  const row = await findEntityRow(context, actor, name);
  const entity = entityIn(row);
  const need = needFor(entity);
  authorize(actor, need.permission, need);
  if (row.standing !== 'defined' || row.locationId === null) {
    throw new ConflictError(`${entity.ref} has no file to change`, { fix: 'Add the location that defines it.' });
  }

  const { file, configurations } = JSON.parse(row.source) as Source;
  const draft = await openDraft(context, row.origin);
  const [text] = await draft.before.read([file.path]);
  const hasMoved = () =>
    new ConflictError(`${file.label} no longer defines ${entity.ref}`, { fix: 'Run: meshwright catalog sync' });
  if (text instanceof InputError) throw text;
  if (!(await draft.read([file.path]))[0]) throw hasMoved();

  const { limits } = context.settings;
  const folder = inside(posix.dirname(file.path), '');
  const holderOf = (kind: Holder['kind'], path: string): Holder => ({
    draft,
    folder,
    kind,
    path,
    maxSize: limits.documentSize,
  });
  const parametersFile = holderOf('parameters', posix.join(folder, 'parameters.yaml'));

  async function documentsIn(path: string): Promise<Data[]> {
    const [content = ''] = await draft.after.read([path]);
    if (typeof content !== 'string') throw content;
    const { documents, findings } = readYaml(content, { file: draft.after.label(path), limits });
    if (hasErrors(findings)) throw new ConflictError(`${draft.after.label(path)} cannot be read`, { findings });
    return documents.map(({ value }) => value);
  }

  async function editEntity(edit: Edit): Promise<void> {
    const isOurs = (document: Data) => isMapping(document) && entityOf(document).ref === entity.ref;
    // This says so if the file cannot be edited at all.
    await draft.editYaml(file.path, (documents) => documents);
    const documents = await documentsIn(file.path);
    const index = documents.findIndex(isOurs);
    if (index < 0) throw hasMoved();
    const edited = await editFilled(holderOf('entity', file.path), documents[index] ?? {}, (it) => edit(asMapping(it)));
    await draft.editYaml(file.path, (all) => all.with(index, edited));
  }

  async function editMapping(holder: Holder, edit: Edit): Promise<void> {
    const [first, ...rest] = await documentsIn(holder.path);
    const edited = await editFilled(holder, first ?? {}, (it) => edit(asMapping(it)));
    const isNeedless = first === undefined && Object.keys(asMapping(edited)).length === 0;
    await draft.editYaml(holder.path, () => (isNeedless ? [] : [edited, ...rest]));
  }

  return {
    entity,
    draft,
    locationId: row.locationId,
    path: file.path,
    isSkeleton: isSkeleton(text ?? ''),
    editEntity,
    editParameters: (edit) => editMapping(parametersFile, edit),
    editConfiguration(environment, edit) {
      const known = Object.hasOwn(configurations, environment) ? configurations[environment] : undefined;
      const path = known?.path ?? posix.join(folder, `environments/${environment}/configurations.yaml`);
      return editMapping(holderOf('configuration', path), edit);
    },
    async editIncluded(rendered, edit) {
      const edited = await editFilled(holderOf('entity', file.path), rendered, (it) => edit(asMapping(it)));
      return isSameData(edited, rendered);
    },
    async readParameters() {
      const [first] = await documentsIn(parametersFile.path);
      return asMapping(await filledIn(parametersFile, first ?? {}));
    },
  };
}

function asMapping(document: Data): Mapping {
  return isMapping(document) ? document : {};
}

/** `name` is a reference or a URN. */
export async function findEntityRow({ db }: Context, actor: Actor, name: string): Promise<Row> {
  authorize(actor, 'catalog.read');
  const ref = parseRef(name);
  if (ref === undefined) {
    throw new InputError(`"${name}" is no reference to an entity`, { fix: 'Write KIND:NAME, or give its URN.' });
  }
  const select = { document: true, source: true, origin: true, standing: true, locationId: true };
  const row = await db.entity.findFirst({ where: { ref, active: true }, select });
  if (row) return row;
  throw new NotFoundError(`The catalog has no ${ref}`, { fix: 'List its entities with: meshwright catalog list' });
}

export async function openDraft({ settings }: Context, origin: string): Promise<Draft> {
  const target = parseTarget(origin);
  const workspace = target.type === 'git' ? await gitWorkspace(settings.git, target) : await folderWorkspace(origin);
  return createDraft(workspace, settings.limits);
}
