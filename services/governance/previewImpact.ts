import pLimit from 'p-limit';
import type { Resource } from '../../core/governance/perimeter.js';
import type { Evaluation, Impact, Judgement, Rule } from '../../core/governance/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { judge } from './judge.js';
import { catalogResource, environmentsOf, resourcesFor } from './resources.js';
import { waiversInEffect } from './waivers.js';

export interface Preview {
  rule: Rule;
  /** The policy that it would be, and what of that is in force today. */
  policyId?: string;
  inForce?: Rule;
}

type Candidate = Resource & { deployed: boolean };

const PRODUCTS_AT_ONCE = 250;
const VIOLATIONS_SHOWN = 10;

/** Judges every product by a rule, and changes nothing. */
export async function previewImpact(
  context: Context,
  { rule, policyId = '', inForce }: Preview,
  signal?: AbortSignal,
): Promise<Pick<Evaluation, 'judged' | 'products' | 'impacts'>> {
  const waiverFor = await waiversInEffect(context);
  const impacts: Impact[] = [];
  const products = new Set<string>();
  let judged = 0;

  for await (const portion of candidatesFor(context, rule)) {
    signal?.throwIfAborted();
    const by = (it: Rule) =>
      judge(
        context,
        portion.map((resource) => ({ rule: it, resource })),
      );
    const [after, before] = await Promise.all([by(rule), inForce && by(inForce)]);
    const covered = after.filter(({ judgement }) => judgement.outcome !== 'not-applicable');
    judged += covered.length;
    for (const { resource } of covered) products.add(keyOf(resource.id));
    for (const [index, { resource, judgement }] of after.entries()) {
      const { id: product, environment, deployed } = resource;
      const change = changeOf(
        before?.[index]?.judgement,
        judgement,
        waiverFor(policyId, { product, environment }) !== undefined,
      );
      const violations = judgement.violations.slice(0, VIOLATIONS_SHOWN);
      if (change) impacts.push({ ...judgement, violations, product, environment, deployed, change });
    }
  }
  return { judged, products: products.size, impacts };
}

function changeOf(
  before: Judgement | undefined,
  { outcome }: Judgement,
  isWaived: boolean,
): Impact['change'] | undefined {
  const hasFailed = before?.outcome === 'failed';
  if (outcome === 'error') return 'error';
  if (outcome !== 'failed') return hasFailed ? 'newly-passing' : undefined;
  return isWaived ? 'waived' : hasFailed ? 'still-failing' : 'newly-failing';
}

/** What is deployed, and for a deploy-time rule also what the catalog has that is not. */
async function* candidatesFor(context: Context, rule: Rule): AsyncGenerator<Candidate[]> {
  const environments = environmentsOf(context, rule);
  const deployed = new Set<string>();
  for (const environment of environments) {
    for await (const portion of resourcesFor(context, rule, environment)) {
      const candidates: Candidate[] = [];
      for (const live of portion) {
        deployed.add(keyOf(live.id));
        const next = rule.strategy === 'default' ? undefined : await catalogResource(context, live.id, environment);
        candidates.push({ ...(next ?? live), previous: live.descriptor, deployed: true });
      }
      yield candidates;
    }
  }
  if (rule.timing !== 'deployment' || rule.strategy !== 'default') return;

  const known = await context.db.ownership.findMany({ where: { system: { not: null } }, select: { product: true } });
  const waiting = known.filter(({ product }) => !deployed.has(product));
  while (waiting.length > 0) {
    const portion = waiting.splice(0, PRODUCTS_AT_ONCE);
    const built = await pLimit(4).map(portion, ({ product }) =>
      catalogResource(context, product, environments[0] ?? ''),
    );
    yield built.flatMap((resource) => (resource ? { ...resource, deployed: false } : []));
  }
}
