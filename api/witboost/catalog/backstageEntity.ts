import { isRemote } from '../../../core/catalog/parseTarget.js';
import type { CatalogEntity } from '../../../core/catalog/schemas.js';
import { formatFinding } from '../../../core/findings.js';
import { type Data, isMapping, type Mapping, valueAt } from '../../../core/yaml/data.js';
import { mergeData } from '../../../core/yaml/mergeData.js';

/** Lists give the same object for an entity until it changes. */
const translated = new WeakMap<CatalogEntity, Data>();

/** An entity as Backstage shows it, cut down to `fields` if there are any. */
export function backstageEntity(entity: CatalogEntity, fields: string[] = []): Data {
  const whole = translated.get(entity) ?? translate(entity);
  translated.set(entity, whole);
  return fields.length === 0 ? whole : fields.reduce<Data>((all, field) => mergeData(all, pick(whole, field)), {});
}

function translate({ state, source, findings, ...entity }: CatalogEntity): Data {
  const place = (target: string) => `${isRemote(target) ? 'url' : 'file'}:${target}`;
  const annotations = {
    ...(source.location && { 'backstage.io/managed-by-location': place(source.file) }),
    ...(source.location && { 'backstage.io/managed-by-origin-location': place(source.location) }),
    ...(source.commit && { 'meshwright.dev/commit': source.commit }),
    ...(state === 'orphaned' && { 'backstage.io/orphan': 'true' }),
  };
  const items = findings.map((finding) => ({
    type: 'backstage.io/catalog-processing',
    level: finding.severity,
    message: formatFinding(finding),
    error: { name: 'InputError', code: finding.code, message: finding.message },
  }));
  const additions = { metadata: { annotations }, ...(items.length > 0 && { status: { items } }) };
  return mergeData({ ...(entity as unknown as Mapping), ref: undefined }, additions);
}

/** Keys can hold dots themselves, as those of annotations do. */
function pick(value: Data | undefined, field: string): Mapping | undefined {
  if (!isMapping(value)) return undefined;
  if (Object.hasOwn(value, field)) return { [field]: value[field] };
  const dot = field.indexOf('.');
  const key = field.slice(0, dot);
  const inner = dot < 0 ? undefined : pick(valueAt(value, key), field.slice(dot + 1));
  return inner && { [key]: inner };
}

/** A list that is repeated, or separated by commas. */
export function listIn(texts: string | string[] | undefined): string[] {
  return [texts ?? []]
    .flat()
    .flatMap((text) => text.split(','))
    .map((text) => text.trim())
    .filter(Boolean);
}
