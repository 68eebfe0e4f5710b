import { compareDescriptors } from '../../../core/catalog/compareDescriptors.js';
import { productIdOf } from '../../../core/catalog/refs.js';
import type { Difference } from '../../../core/catalog/schemas.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { type Finding, hasErrors } from '../../../core/findings.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import type { Context } from '../../context.js';
import { loadDescriptor, readOwnYaml } from '../../deployed/descriptors.js';
import { getDescriptor } from '../../deployed/getDescriptor.js';
import type { UnitRef } from '../../deployed/units.js';
import { requireEnvironment } from '../../environments.js';
import { describeProduct, findProduct, refreshProduct, requireProduct } from '../products.js';
import { findRelease, hashFor } from './rows.js';

interface Query extends UnitRef {
  release?: string;
  /** Reads the product's locations again first. */
  refresh?: boolean;
}

/** A product's descriptor: that of a release, else one built from the catalog, else the one that was deployed last. */
export async function describe(
  context: Context,
  actor: Actor,
  query: Query,
): Promise<{ descriptor: string; findings: Finding[] }> {
  const { environment, release, refresh } = query;
  const ref = { product: productIdOf(query.product), environment };
  authorize(actor, 'deployments.read', ref);
  requireEnvironment(context, environment);
  if (release !== undefined) {
    const hash = hashFor(await findRelease(context, ref.product, release), environment);
    return { descriptor: (await loadDescriptor(context, hash)).text, findings: [] };
  }

  const product = await findProduct(context, query.product);
  if (!product) return { descriptor: await getDescriptor(context, actor, query), findings: [] };
  const { descriptor, findings } = await describeProduct(
    context,
    refresh ? await refreshProduct(context, product) : product,
    { environment },
  );
  if (!descriptor || hasErrors(findings)) throw refusalOf(findings, 'The product');
  return { descriptor: writeYaml(descriptor.root), findings };
}

/**
 * Each side is an environment, for what was deployed there; or a release or `sources`, for its descriptor in the
 * environment that follows an `@`. Without that, it is the other side's environment, or the first.
 */
export async function compare(
  context: Context,
  actor: Actor,
  query: { product: string; from: string; to: string },
): Promise<Difference> {
  const { environments } = context.settings;
  const { product, from, to } = query;
  const usual =
    [from, to].map((side) => side.split('@').at(-1) ?? '').find((name) => environments.includes(name)) ??
    environments[0] ??
    '';

  async function descriptorOn(side: string) {
    const [name = '', environment = usual] = side.split('@');
    if (name === 'sources') await requireProduct(context, product);
    const text = environments.includes(side)
      ? await getDescriptor(context, actor, { product: productIdOf(product), environment: side })
      : (await describe(context, actor, { product, environment, release: name === 'sources' ? undefined : name }))
          .descriptor;
    return descriptorOf(readOwnYaml(text));
  }
  return compareDescriptors(await descriptorOn(from), await descriptorOn(to));
}
