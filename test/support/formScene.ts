import { after } from 'node:test';
import { eventually, newFile } from './backends.js';
import { catalogOf, entity, writeFiles } from './entities.js';
import { startFakeService } from './fakeService.js';
import { startPlatform } from './platform.js';

export const API_KEY = 'key-of-the-glossary';
export const CONCEPT = 'https://example.com/terms/Customer';

const TERMS = Array.from({ length: 12 }, (_, index) => ({ id: `t${index}`, name: `Term ${index}`, secret: 'unsaved' }));

/** A glossary behind a CustomUrlPicker. The param `area` makes it misbehave, and `retired` holds the ids that it rejects. */
async function startGlossary() {
  const retired = new Set(['gone']);
  const service = await startFakeService({ after }, ({ path, query, body, headers }) => {
    const { area } = body.queryParameters ?? body;
    if (area === 'down') return [500, { errors: [`No database for ${headers['x-api-key']}`] }];
    if (area === 'odd') return { items: [] };
    if (path.endsWith('validate')) {
      const errors = body.selectedObjects
        .filter(({ id }) => retired.has(id))
        .map(({ id }) => ({ error: `${id} is retired`, suggestion: 'Take t1.' }));
      return errors.length > 0 ? [400, { errors }] : 'Validation succeeded';
    }
    const start = query.offset * query.limit;
    return [
      200,
      TERMS.filter(({ name }) => name.includes(query.filter ?? '')).slice(start, start + Number(query.limit)),
    ];
  });
  return Object.assign(service, { retired });
}

function companyOf() {
  const system = (name, title, spec) =>
    entity('System', name, { type: 'dataproduct', owner: 'team', mesh: { name: title, version: '0.0.0' }, ...spec });
  const component = (name, type, mesh = {}) =>
    entity('Component', `finance.cash.0.${name.toLowerCase()}`, {
      type,
      owner: 'group:team',
      system: 'system:finance.cash.0',
      mesh: { name, version: '0.0.0', ...mesh },
    });
  return [
    entity('Domain', 'finance', { owner: 'group:team', mesh: { name: 'Finance' } }),
    entity('Domain', 'sales', { owner: 'group:others', mesh: { name: 'Sales' } }),
    entity('Group', 'team', { members: ['kim'] }),
    entity('Group', 'others'),
    entity('User', 'kim', { profile: { displayName: 'Kim Lee', email: 'kim@example.com' } }),
    entity('User', 'Ana', { memberOf: ['team'] }),
    entity('User', 'bo', { memberOf: ['others'] }),
    entity(
      'Resource',
      'crm',
      { type: 'database', owner: 'group:team', mesh: { name: 'The CRM' } },
      { tags: ['external'] },
    ),
    system('finance.cash.0', 'Cash', { domain: 'finance' }),
    system('sales.leads.0', 'Leads', { domain: 'domain:default/sales', owner: 'group:others' }),
    component('Store', 'storage', {
      specific: { database: 'cash', tables: [{ tableName: 'in' }, { tableName: 'out' }] },
    }),
    component('Port', 'outputport', { __dataContractEnabled: true }),
  ];
}

/** A platform with a small company, a glossary, a service that pickers may call with no key, and one that they may not. */
export async function startFormScene() {
  const glossary = await startGlossary();
  const open = await startGlossary();
  const stranger = await startGlossary();
  const microserviceConfiguration = [
    { microserviceId: 'glossary', baseUrl: glossary.url, apiKey: API_KEY },
    { microserviceId: 'by-items', baseUrl: `${glossary.url}/base`, retrievalPath: '/find', offsetCounts: 'items' },
  ];
  const concepts = `@prefix skos: <http://www.w3.org/2004/02/skos/core#> . <${CONCEPT}> a skos:Concept; skos:prefLabel "Customer"; skos:altLabel "Client" .`;
  const platform = await startPlatform(
    {},
    {
      mesh: { builder: { scaffolder: { microserviceConfiguration, allowedOrigins: [open.url] } } },
      kgm: { sources: [{ id: 'terms', file: newFile('terms.ttl', concepts) }] },
    },
  );
  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': companyOf() }));
  await platform.api('POST /graph/sources/:id/ingestions', { id: 'terms' }).catch(() => 'It is being read already');
  await eventually(async () => (await platform.api('GET /graph/concepts', {})).total > 0, 'the concepts');
  return { platform, glossary, open, stranger };
}
