import type { PlanContext } from '../plan/withPlanContext.js';
import { type Item, itemsOf, type Structure } from '../structure/item.js';

/**
 * Which of the product's workloads or functions may take a table's columns by their places. Their text is searched, since
 * much of it stands in bodies and strings that no parser sees into. A false alarm costs a lock, and a miss would cost data.
 */
export function findRelianceOnOrder(
  { product, live }: PlanContext,
  target: Structure,
  column: Item,
): string | undefined {
  const names = [...new Set([column.parent, column.origin?.parent])].map((name = '') => name.replaceAll(/\W/g, '.'));
  const table = String.raw`"?(?:${names.join('|')})\b"?`;
  const triggers = itemsOf(target, ({ kind, root }) => kind === 'trigger' && root === column.root);
  const functions = itemsOf(new Map([...live.items, ...target]), ({ kind }) => kind === 'function');
  const texts = [
    ...product.workloads.map(({ component, sql }) => ({
      name: `the workload ${component.id}`,
      text: sql,
      isTrigger: false,
    })),
    ...functions.map(({ key, definition }) => ({
      name: `the ${key}`,
      text: definition,
      isTrigger: triggers.some(({ needs }) => needs.includes(key)),
    })),
  ];

  return texts.find(({ text, isTrigger }) => {
    const has = (pattern: string) => new RegExp(pattern, 'i').test(text);
    if (isTrigger && has(String.raw`\b(?:NEW|OLD)\)?\.\*|[(,]\s*(?:NEW|OLD)\s*[),]|(?:SELECT|RETURNING)\s+\*`))
      return true;
    const aliases = [...text.matchAll(new RegExp(String.raw`\b${table}\s+(?:AS\s+)?(\w+)`, 'gi'))].map(
      ([, alias]) => alias,
    );
    const star = String.raw`(?:SELECT|DISTINCT|RETURNING|,)\s*\*|\b(?:${[table, ...aliases].join('|')})\)?\.\*`;
    return (
      has(String.raw`\b${table}`) &&
      has(
        String.raw`${star}|INSERT\s+INTO\s+(?:\S+\.)?${table}\s+(?:AS\s+\w+\s+)?(?:\(\s*)?(?:VALUES|SELECT|WITH|TABLE|OVERRIDING)\b`,
      )
    );
  })?.name;
}
