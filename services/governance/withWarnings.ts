import { nameIn } from '../../core/catalog/refs.js';
import type { Policy } from '../../core/governance/schemas.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/** A domain that nothing has is no reason to refuse a policy, since it may come later. */
export async function withWarnings(context: Context, policy: Policy): Promise<Policy> {
  const { domains = [] } = policy.rule;
  const known = domains.length > 0 ? await knownDomains(context) : [];
  const warnings = domains
    .filter((domain) => !known.includes(keyOf(domain)))
    .map((domain) => {
      const near = suggest(nameIn(domain), known);
      return `Meshwright knows no domain "${domain}".${near ? ` Did you mean "${near}"?` : ''}`;
    });
  return warnings.length > 0 ? { ...policy, warnings } : policy;
}

/** Those in the catalog, by name and by title, and those in the ids of products. */
async function knownDomains({ db }: Context): Promise<string[]> {
  const rows = await queryRows(db, { name: Text })`
    SELECT unnest(ARRAY[split_part(ref, '/', 2), title]) COLLATE "C" AS name FROM "Entity" WHERE active AND kind = 'domain'
    UNION SELECT split_part(product, ':', 4) COLLATE "C" FROM "Ownership"`;
  return rows.map(({ name }) => keyOf(name));
}
