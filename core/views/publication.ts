/** A deployed product as views and custom pages get it. Nothing that leaves this file holds `privateInfo`. */
import { withMaskedSample } from '../access/masks.js';
import { listOf } from '../catalog/entity.js';
import { nameIn, urnOf } from '../catalog/refs.js';
import { type Descriptor, type Part, partsOf } from '../descriptors/descriptor.js';
import { publicFields, withoutSecrets } from '../marketplace/listingsOf.js';
import type { Listing } from '../marketplace/schemas.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, textOf } from '../yaml/data.js';

export interface Publication {
  descriptor: Descriptor;
  environment: { id: number; name: string; priority: number };
  /** These three are by the key of a part. `number` stands in for the id of a row in Witboost's marketplace. */
  listings: Map<string, { listing: Listing; number: number }>;
  publicInfo: Map<string, Data>;
  catalogEntries: Map<string, Mapping>;
  /** What the catalog calls domains, by their names in lower case. */
  domainTitles: Map<string, string>;
  /** Whether the reader may see the product's deployments, and so its whole descriptor. */
  isInsider: boolean;
}

export interface Published extends Publication {
  /** Each part by its key, with the components inside it. */
  parts: Map<string, Mapping>;
  system: Mapping;
}

/** All that an outsider sees of a component that the marketplace does not list. */
const OUTLINE = [
  ...['id', 'name', 'fullyQualifiedName', 'description', 'kind', 'version', 'tags', 'technology', 'platform'],
  ...['useCaseTemplateId', 'infrastructureTemplateId', 'dependsOn', 'readsFrom'],
];

/** Descriptors are immutable and cached, and cleaning a large one for each search would cost more than the search. */
const cleaned = new WeakMap<Part, Mapping>();

export function publish(publication: Publication): Published {
  const { system, components } = publication.descriptor;
  const parts = new Map(partsOf(publication.descriptor).map((part) => [part.key, fieldsOf(part, publication)]));
  for (const { key, parentKey = system.key } of components) {
    const child = parts.get(key);
    const holder = parts.get(parentKey);
    if (!child || !holder) continue;
    if (Array.isArray(holder.components)) holder.components.push(child);
    else holder.components = [child];
  }
  return { ...publication, parts, system: parts.get(system.key) ?? {} };
}

function fieldsOf(part: Part, { listings, publicInfo, catalogEntries, isInsider }: Publication): Mapping {
  const fields = cleaned.get(part) ?? publicFields(part);
  cleaned.set(part, fields);
  if (!isInsider && !listings.has(part.key))
    return mappingOf(entriesOf(fields).filter(([key]) => OUTLINE.includes(key)));
  const ofAdapter = publicInfo.get(part.key);
  const ofCatalogs = catalogEntries.get(part.key);
  const info = ofCatalogs ? { ...(isMapping(ofAdapter) && ofAdapter), ...ofCatalogs } : ofAdapter;
  return {
    ...withMaskedSample(fields, ofAdapter),
    info: info === undefined ? undefined : { publicInfo: withoutSecrets(info) },
  };
}

export function componentsIn(holder: Mapping): Mapping[] {
  return listOf(holder.components).filter(isMapping);
}

/** The marketplace's row of a product or a component, in Witboost's shape, with our own listing beside it. */
export function rowOf(published: Published, key: string): Mapping {
  const { listings, parts, descriptor, environment } = published;
  const { listing, number } = listings.get(key) ?? {};
  const fields = parts.get(key) ?? {};
  const row = {
    id: number,
    display_name: fields.name,
    description: fields.description,
    version: fields.version,
    descriptor: fields,
    published_at: listing?.publishedAt,
    environment,
    listing,
  };
  if (key === descriptor.system.key) return { ...row, ...projectFields(published, listing) };

  const { domains: domain, ...system } = rowOf(published, descriptor.system.key);
  const shoppable = listing?.shoppable ? 'SHOPPABLE' : 'NON_SHOPPABLE';
  return { ...row, name: fields.name, external_id: fields.id, shoppable, system: [{ data: { ...system, domain } }] };
}

function projectFields({ system, domainTitles }: Published, listing: Listing | undefined): Mapping {
  const name = nameIn(textOf(system.id) ?? '');
  const { owner = '', domain = '' } = listing ?? {};
  const domainRow = {
    name: domainTitles.get(domain.toLowerCase()) ?? system.domain ?? domain,
    external_id: urnOf('domain', domain),
  };
  return {
    name,
    external_id: name,
    private_descriptor: system,
    owner,
    owner_display_name: system.projectOwnerDisplayName ?? system.dataProductOwnerDisplayName ?? nameIn(owner),
    domains: [{ data: domainRow }],
  };
}
