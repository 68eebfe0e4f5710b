import { ExpectedError, NotFoundError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { findingsOf, orRefusal } from '../../core/shaper/faults.js';
import type { Instance, InstanceLink } from '../../core/shaper/instance.js';
import type { Step } from '../../core/shaper/parsePath.js';
import { mayLink, withInverse } from '../../core/shaper/relationships.js';
import type { Subject } from '../../core/shaper/subjects.js';
import { specificOf } from '../../core/shaper/supplySpecific.js';
import type { Mapping } from '../../core/yaml/data.js';
import { checkDrafts } from './checkDrafts.js';
import { checkChains, openDerivation } from './openDerivation.js';
import { type Shaper, stableId } from './shaper.js';

export interface Shaped {
  subject: Subject;
  /** Its instance, if it fits its type, and then what was derived from that. */
  instances: Instance[];
  /** Those that it declares, as far as the traits allow them. */
  links: InstanceLink[];
  specific?: Mapping;
  /** Their paths start at the subject. */
  findings: Finding[];
}

/** Makes an instance of each subject, links them, and runs their mappings, all in memory. */
export async function shapeSubjects(shaper: Shaper, subjects: Subject[]): Promise<Shaped[]> {
  const shaped = await instantiate(shaper, subjects);
  const roots = new Map(shaped.flatMap(({ subject, instances: [root] }) => (root ? [[subject.key, root]] : [])));
  for (const each of shaped) each.links = linksOf(shaper, each.subject, roots);

  const derive = openDerivation(shaper, surroundingsOf([...roots.values()], shaped));
  const chains = [];
  for (const { instances } of shaped) {
    const [root] = instances;
    chains.push(root ? await orRefusal(() => derive(root)) : []);
  }
  const checked = await checkChains(shaper, chains);
  for (const [index, each] of shaped.entries()) {
    const failure = await orRefusal(() => adopt(each, checked[index] ?? []));
    if (failure) each.findings.push(...aboutSubject(each.subject, failure));
  }
  return shaped;
}

async function instantiate(shaper: Shaper, subjects: Subject[]): Promise<Shaped[]> {
  const drafts = subjects.map(({ typeName, fields }) => ({ typeName, values: fields }));
  const outcomes = await checkDrafts(shaper, drafts, { isLenient: true });
  return subjects.map((subject, index) => {
    const { key, keeper, typeName } = subject;
    const outcome = outcomes[index];
    const shaped: Shaped = { subject, instances: [], links: [], findings: [] };
    if (outcome instanceof ExpectedError) shaped.findings = aboutSubject(subject, outcome);
    else if (outcome) shaped.instances = [{ ...outcome, id: stableId(keeper.family, key, typeName), keeper }];
    return shaped;
  });
}

function linksOf({ model }: Shaper, { key, links }: Subject, roots: Map<string, Instance>): InstanceLink[] {
  return links.flatMap(({ relationship, target }) => {
    const from = roots.get(key);
    const to = roots.get(target);
    const isAllowed = from && to && mayLink(model, { source: from.typeName, relationship, target: to.typeName });
    return isAllowed ? { source: from.id, relationship, target: to.id } : [];
  });
}

function surroundingsOf(roots: Instance[], shaped: Shaped[]) {
  const byId = new Map(roots.map((root) => [root.id, root]));
  const linksFrom = new Map(roots.map(({ id }): [string, InstanceLink[]] => [id, []]));
  for (const link of shaped.flatMap(({ links }) => links.flatMap(withInverse))) linksFrom.get(link.source)?.push(link);

  function linked(id: string, step: Step): Promise<Instance[]> {
    const links = (linksFrom.get(id) ?? []).filter(({ relationship }) => relationship === step.relationship);
    const others = links.flatMap(({ target }) => byId.get(target) ?? []);
    return Promise.resolve(others.filter(({ typeName }) => typeName === step.typeName));
  }
  return { linked, rootIds: new Set(byId.keys()) };
}

function adopt(shaped: Shaped, chain: Instance[] | ExpectedError): undefined {
  if (chain instanceof ExpectedError) throw chain;
  if (shaped.instances.length === 0) return;
  shaped.instances.push(...chain);
  const specific = specificOf(shaped.subject, chain);
  if (chain.length > 0) shaped.specific = specific;
}

function aboutSubject({ key, typeName }: Subject, error: ExpectedError): Finding[] {
  const addIt = `Add it with "meshwright shaper apply", or correct spec.shaperType of the catalog's type.`;
  return findingsOf(error).map((finding) => ({
    ...finding,
    code: finding.code.replace('shaper.', 'types.shaper-'),
    message: `${key} is no valid ${typeName}. ${finding.message}`,
    fix: error instanceof NotFoundError ? addIt : finding.fix,
  }));
}
