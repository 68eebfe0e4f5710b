/** A domain or a product that nothing knows may be a slip. It is no reason to refuse, since it may come later. */
import { nameIn } from '../../core/catalog/refs.js';
import type { Policy, Waiver } from '../../core/governance/schemas.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

const MOST_SUGGESTED = 5000;

/** Gives a function that adds its warnings to each of these policies. */
export async function policyWarner(context: Context, policies: Policy[]): Promise<(policy: Policy) => Policy> {
  const known = policies.some(({ rule }) => rule.domains?.length) ? await knownDomains(context) : [];
  return (policy) => {
    const strangers = policy.rule.domains?.filter((domain) => !known.includes(keyOf(domain))) ?? [];
    const warnings = strangers.map((domain) => warningOf(`domain "${domain}"`, suggest(nameIn(domain), known)));
    return warnings.length > 0 ? { ...policy, warnings } : policy;
  };
}

export async function warnedPolicy(context: Context, policy: Policy): Promise<Policy> {
  return (await policyWarner(context, [policy]))(policy);
}

/** Gives a function that adds its warning to each waiver for one of these products, while it holds. */
export async function waiverWarner({ db }: Context, products: string[]): Promise<(waiver: Waiver) => Waiver> {
  const rows = await queryRows(db, { product: Text })`
    SELECT asked.product FROM unnest(${products}::text[]) AS asked (product)
    WHERE NOT EXISTS (SELECT FROM "Product" p WHERE p.key = asked.product)
    AND NOT EXISTS (SELECT FROM "Ownership" o WHERE o.product = asked.product)`;
  const strangers = new Set(rows.map(({ product }) => product));
  const others =
    strangers.size > 0 ? await db.ownership.findMany({ select: { product: true }, take: MOST_SUGGESTED }) : [];
  const known = others.map(({ product }) => nameIn(product));
  return (waiver) => {
    if (waiver.status !== 'active' || !strangers.has(waiver.product)) return waiver;
    const name = nameIn(waiver.product);
    return { ...waiver, warnings: [warningOf(`product "${name}"`, suggest(name, known))] };
  };
}

function warningOf(what: string, meant: string | undefined): string {
  return `Meshwright knows no ${what}. ${meant ? `Did you mean "${meant}"?` : 'Check the spelling.'}`;
}

/** Those in the catalog, by name and by title, and those in the ids of products. */
async function knownDomains({ db }: Context): Promise<string[]> {
  const rows = await queryRows(db, { name: Text })`
    SELECT unnest(ARRAY[split_part(ref, '/', 2), coalesce(title, '')]) COLLATE "C" AS name
    FROM "Entity" WHERE active AND kind = 'domain'
    UNION SELECT split_part(product, ':', 4) COLLATE "C" FROM "Ownership"
    UNION SELECT split_part(key, ':', 4) COLLATE "C" FROM "Product"`;
  return rows.map(({ name }) => keyOf(name));
}
