import { entityOf, titleOf } from '../../core/catalog/entity.js';
import { kindIn, nameIn, parseRef } from '../../core/catalog/refs.js';
import type { Change } from '../../core/changes/schemas.js';
import type { TypeEdit } from '../../core/edits/schemas.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { type Data, isMapping, type Mapping } from '../../core/yaml/data.js';
import { isSameData } from '../../core/yaml/isSameData.js';
import { readJson } from '../../core/yaml/json.js';
import { withValueAt } from '../../core/yaml/withValueAt.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { openEntityFiles } from '../changes/openEntityFiles.js';
import { proposeChange } from '../changes/proposeChange.js';
import type { Context } from '../context.js';
import { assessImpact } from './assessImpact.js';
import { openHomeOfTypes } from './openHomeOfTypes.js';

const KINDS = new Map(
  ['Taxonomy', 'DomainType', 'SystemType', 'ComponentType'].map((kind) => [kind.toLowerCase(), kind]),
);

/** Proposes to add, change or remove a type, with what that would break. A built-in type is replaced by a copy. */
export async function editType(context: Context, actor: Actor, name: string, edit: TypeEdit): Promise<Change> {
  authorize(actor, 'types.manage');
  const { ref, stored, isOwn } = await findType(context, name, edit);
  const document = edited(stored, edit);
  const entity = entityOf(document);
  if (entity.ref !== ref)
    throw new InputError('A type cannot be renamed', { fix: 'Add another, and remove this one.' });

  const files = isOwn ? await openEntityFiles(context, actor, ref) : await openHomeOfTypes(context, actor);
  await files.draft.editYaml(files.path, (documents) => {
    const index = documents.findIndex((it) => isMapping(it) && entityOf(it).ref === ref);
    if (!isSameData(documents[index], isOwn ? stored : undefined)) throw hasChanged(ref);
    if (!isOwn) return [...documents, document];
    return documents.map((it, at) => (at !== index ? it : edit.remove ? undefined : document));
  });

  const proposal = edit.remove
    ? { files: {}, remove: [ref] }
    : { files: { [files.draft.after.label(files.path)]: writeYaml(document) } };
  const { broken, mended } = await assessImpact(context, actor, proposal);
  const others = broken.filter((it) => it.ref !== ref);
  const faults = broken.flatMap((it) => (it.ref === ref ? it.findings : []));
  return proposeChange(
    context,
    actor,
    { ...files, entity },
    {
      kind: 'type',
      title: `${edit.remove ? 'Remove' : edit.isNew ? 'Add' : 'Change'} the type ${titleOf(entity)}`,
      // Its other faults are found again in the file, with their lines.
      findings: faults
        .filter(({ code }) => code === 'types.id-changed')
        .map((it) => ({ ...it, line: undefined, column: undefined })),
      impact: { status: others.length > 0 ? 'breaking' : 'safe', broken: others, mended },
      mayComeOrGo: true,
    },
  );
}

async function findType({ db }: Context, name: string, { isNew, remove, etag }: TypeEdit) {
  const ref = parseRef(name);
  const kind = KINDS.get(kindIn(ref ?? ''));
  if (ref === undefined || kind === undefined) {
    throw new InputError(`"${name}" is no type`, {
      fix: `Write KIND:NAME, where KIND is one of ${[...KINDS.values()].join(', ')}.`,
    });
  }
  const row = await db.entity.findFirst({
    where: { ref, active: true },
    select: { document: true, standing: true, etag: true },
  });
  if (row && isNew) throw new ConflictError(`${ref} exists already`, { fix: 'Choose another name.' });
  if (!row && !isNew)
    throw new NotFoundError(`There is no type ${ref}`, { fix: 'List them with: meshwright types list' });
  if (row && etag !== undefined && etag !== row.etag) throw hasChanged(ref);
  const isOwn = row?.standing === 'defined';
  if (remove && !isOwn) throw new ConflictError(`${ref} is in none of your files, so it cannot be removed`);

  const blank = { apiVersion: 'witboost.com/v2', kind, metadata: { name: nameIn(name) }, spec: {} };
  return { ref, isOwn, stored: (row ? readJson(row.document) : blank) as Mapping };
}

function edited(document: Mapping, edit: TypeEdit): Mapping {
  let result = document;
  for (const section of ['metadata', 'spec'] as const) {
    for (const [key, value] of Object.entries(edit[section] ?? {})) {
      result = withValueAt(result, [section, key], (value as Data) ?? undefined);
    }
  }
  return result;
}

function hasChanged(ref: string): ConflictError {
  return new ConflictError(`Somebody has changed ${ref} meanwhile`, {
    fix: 'Sync the catalog, and open the type again. Nothing was overwritten.',
  });
}
