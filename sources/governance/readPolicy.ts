import { posix } from 'node:path';
import type { Entity } from '../../core/catalog/entity.js';
import { InputError } from '../../core/errors.js';
import { errorsIn } from '../../core/findings.js';
import { policyOfEntity } from '../../core/governance/policyOfEntity.js';
import { recordInForce } from '../../core/governance/records.js';
import { completeRule, engineOf } from '../../core/governance/rules.js';
import type { DecisionRecord, PolicyStatus, Rule } from '../../core/governance/schemas.js';
import { inside, type Tree } from '../trees/tree.js';
import { readRecords } from './readRecords.js';

export interface KeptPolicy {
  rule: Rule;
  status: PolicyStatus;
  graceUntil?: string;
  records: DecisionRecord[];
  /** What to call the script in findings. */
  scriptFile?: string;
}

/** A `Policy` entity together with the files that it names. `path` is that of its own file. */
export async function readPolicy(entity: Entity, { tree, path }: { tree: Tree; path: string }): Promise<KeptPolicy> {
  const spec = policyOfEntity(entity);
  if (!spec.ok) throw new InputError('The policy is not valid', spec);
  const { status = 'draft', graceUntil, cueFile, record, owner, ...draft } = spec.value;
  const beside = (name: string) => inside(posix.dirname(path), name);

  const { records, findings } =
    record === undefined ? { records: [], findings: [] } : await readRecords(tree, beside(record));
  if (errorsIn(findings).length > 0) throw new InputError('Its record is not valid', { findings: errorsIn(findings) });
  const decided = recordInForce(records);
  if (record !== undefined && !decided)
    throw new InputError(`There is no record in "${record}"`, { fix: 'Write one with: meshwright gdr new' });

  const isFromRecord = decided && !engineOf(draft) && draft.trigger !== 'passive';
  const name = cueFile ?? (isFromRecord ? posix.join(record ?? '', decided.file.replace(/\.md$/, '.cue')) : undefined);
  if (name === undefined) return { rule: completeRule(draft), status, graceUntil, records };
  const [cueScript] = (await tree.list(beside(name))).includes(beside(name)) ? await tree.read([beside(name)]) : [];
  if (typeof cueScript !== 'string') throw cueScript ?? new InputError(`There is no file ${name}`, { fix: 'Add it.' });
  return {
    rule: completeRule({ ...draft, cueScript }),
    status,
    graceUntil,
    records,
    scriptFile: tree.label(beside(name)),
  };
}
