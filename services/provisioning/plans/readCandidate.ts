import { readDescriptorAside } from '../../../clients/yaml/readDescriptorAside.js';
import { productIdOf } from '../../../core/catalog/refs.js';
import type { DescriptorReading } from '../../../core/descriptors/readDescriptor.js';
import { InputError } from '../../../core/errors.js';
import { distinct, type Finding } from '../../../core/findings.js';
import { type Actor, authorize, platform } from '../../../core/identity/rights.js';
import type { PlanRequest, PlanSource } from '../../../core/provisioning/schemas.js';
import { findEntities } from '../../catalog/entities.js';
import { commitsOf, describeProduct, describeUpload, findProduct } from '../../catalog/products.js';
import { checkPromotion, releaseToPromote } from '../../catalog/releases/promotion.js';
import { findRelease, hashFor, type ReleaseRow } from '../../catalog/releases/rows.js';
import type { Context } from '../../context.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { getDescriptor } from '../../deployed/getDescriptor.js';
import { checkRemoteAnswers } from '../../forms/checkRemoteAnswers.js';
import { checkDeployment } from '../../types/checkDeployment.js';

type Reading = DescriptorReading & { source?: PlanSource };
type Candidate = Reading & { release?: ReleaseRow; isTyped: boolean };

const UPLOAD: PlanSource = { kind: 'upload', commits: [] };

/** The descriptor that a request wants to deploy, wherever it comes from, with all that stands in its way. */
export async function readCandidate(context: Context, actor: Actor, request: PlanRequest): Promise<Reading> {
  const { environment, only } = request;
  const { release, isTyped, ...reading } = await candidateOf(context, actor, request);
  if (!reading.descriptor) return reading;

  const ofType = isTyped
    ? await checkDeployment(context, reading.descriptor, { environment, isPartial: only !== undefined })
    : [];
  const isNew = (finding: Finding) => !reading.findings.some(({ code }) => code === finding.code);
  const findings = [
    ...reading.findings,
    ...ofType.filter(isNew),
    ...(await checkPromotion(context, environment, release)),
    ...(await checkRemoteAnswers(context, reading.descriptor, environment)),
  ];
  return { ...reading, findings: distinct(findings) };
}

async function candidateOf(context: Context, actor: Actor, request: PlanRequest): Promise<Candidate> {
  const { descriptor, sources, product, environment, file, operation } = request;
  const read = (text: string, name?: string) =>
    readDescriptorAside(text, { file: name, limits: context.settings.limits, deployTo: environment });
  const isByName = descriptor === undefined && sources === undefined;
  if (
    isByName
      ? product === undefined
      : (request.release ?? (descriptor === undefined ? undefined : (product ?? sources)))
  ) {
    throw new InputError('A plan needs either "descriptor", "sources" or "product"', {
      fix: 'Give one of them. "release" goes with "product".',
    });
  }
  if (sources)
    return {
      ...(await describeUpload(context, actor, { sources, file, product, environment, isDeploying: true })),
      source: UPLOAD,
      isTyped: true,
    };
  if (descriptor !== undefined)
    return { ...(await withViolations(context, await read(descriptor, file))), source: UPLOAD };

  const name = product ?? '';
  const id = productIdOf(product ?? '');
  const known = await findProduct(context, name);
  authorize(actor, 'deployments.plan', { product: known ? id : name, environment });
  if (request.release !== undefined || operation === 'promote') {
    const release = await (request.release
      ? findRelease(context, id, request.release)
      : releaseToPromote(context, { product: id, environment }));
    const { text } = await loadDescriptor(context, hashFor(release, environment));
    const source: PlanSource = { kind: 'release', commits: release.commits };
    return { ...(await withViolations(context, await read(text, release.name))), release, source, isTyped: true };
  }
  if (known) {
    const source: PlanSource = { kind: 'sources', commits: await commitsOf(context, known) };
    return { ...(await describeProduct(context, known, { environment, isDeploying: true })), source, isTyped: true };
  }
  return { ...(await read(await getDescriptor(context, actor, { product: name, environment }))), isTyped: false };
}

/** Neither a descriptor file nor an old release is a way around the types, once its product is in the catalog. */
async function withViolations(context: Context, reading: DescriptorReading): Promise<Candidate> {
  const product = reading.descriptor && (await findProduct(context, reading.descriptor.system.id));
  if (!product) return { ...reading, isTyped: false };
  const entities = await findEntities(
    context,
    platform,
    product.members.map(({ entity }) => entity.ref),
  );
  const violations = entities.flatMap(({ findings }) => findings).filter(({ code }) => code.startsWith('types.'));
  return { ...reading, findings: [...reading.findings, ...violations], isTyped: true };
}
