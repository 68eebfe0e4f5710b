/** Decides where a `CustomUrlPicker` may make the server call, and whether a key goes along. */
import type { Endpoint } from '../../clients/customUrl/customUrl.js';
import { parseServiceUrl, routeUrl } from '../../clients/http/addressRules.js';
import { ForbiddenError, InputError } from '../../core/errors.js';
import type { CustomCall, Microservice } from '../../core/forms/schemas.js';
import { isSame } from '../../core/forms/values.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { suggest } from '../../core/suggest.js';
import { customCallsIn } from '../../core/templates/customCalls.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

type Phase = 'retrieval' | 'validation';

const SETTINGS = 'mesh.builder.scaffolder';
const USUAL_PATHS = { retrieval: '/v1/resources', validation: '/v1/resources/validate' };

export async function endpointOf(context: Context, actor: Actor, call: CustomCall, phase: Phase): Promise<Endpoint> {
  const { microserviceConfiguration: services, allowedOrigins } = context.settings.forms;
  const service = services.find(({ microserviceId }) => microserviceId === call.microserviceId);
  const base = parseServiceUrl(call.baseUrl ?? service?.baseUrl ?? refuseUnknown(call, services));
  const origins = [...services.map(({ baseUrl }) => baseUrl), ...allowedOrigins].map((url) => new URL(url).origin);
  if (!origins.includes(base.origin))
    throw new ForbiddenError(`A picker may not call ${base.origin}`, {
      fix: `Have the operator add it to ${SETTINGS}.allowedOrigins.`,
    });

  const usual = {
    path: service?.[`${phase}Path`] ?? USUAL_PATHS[phase],
    method: service?.[`${phase}Method`] ?? 'POST',
  };
  const url = urlOf(base, call.path ?? usual.path);
  const method = methodOf(call, usual.method, phase);
  const isAsConfigured = service && url === urlOf(new URL(service.baseUrl), usual.path) && method === usual.method;
  // A key goes to its own service only, wherever else a template may point.
  const apiKey = service && new URL(service.baseUrl).origin === base.origin ? service.apiKey : undefined;
  if (!isAsConfigured && apiKey) await requireTrust(context, call, phase);
  else if (!isAsConfigured) await requireAuthorship(context, actor, call, phase);
  return { url, method, apiKey, offsetCounts: service?.offsetCounts ?? 'pages' };
}

function refuseUnknown({ microserviceId = '' }: CustomCall, services: Microservice[]): never {
  const near = suggest(
    microserviceId,
    services.map((it) => it.microserviceId),
  );
  throw new InputError(`No service "${microserviceId}" is set up for pickers`, {
    fix: near ? `Did you mean "${near}"?` : `Have the operator add it to ${SETTINGS}.microserviceConfiguration.`,
  });
}

function urlOf(base: URL, route: string): string {
  const [path = '', query] = route.replace(/^\/?/, '/').split('?');
  const url = new URL(routeUrl(base.href, path));
  for (const [name, value] of new URLSearchParams(query)) url.searchParams.append(name, value);
  return url.href;
}

function methodOf({ method }: CustomCall, usual: Endpoint['method'], phase: Phase): Endpoint['method'] {
  const allowed = new Set<Endpoint['method']>([usual, 'POST', phase === 'retrieval' ? 'GET' : 'POST']);
  const chosen = [...allowed].find((it) => it === (method?.toUpperCase() ?? usual));
  if (chosen) return chosen;
  throw new InputError(`A picker cannot use the method ${method ?? ''} for ${phase}`, {
    fix: `Use ${[...allowed].join(' or ')}.`,
  });
}

/** The browser says what to call. Beyond the configured address, that must be a template's word, or an author's. */
async function requireAuthorship(context: Context, actor: Actor, call: CustomCall, phase: Phase): Promise<void> {
  if (isAllowed(actor, 'catalog.add') || (await locationsNaming(context, call, phase)).length > 0) return;
  throw new ForbiddenError('No template in the catalog has a picker that makes this call', {
    fix: 'Register the template first.',
  });
}

/** Any developer can write a template, and an administrator may open it, so no caller's rights lend it the key. */
async function requireTrust(context: Context, call: CustomCall, phase: Phase): Promise<void> {
  const locations = await locationsNaming(context, call, phase);
  if (locations.some(({ trust }) => trust.includes('pickers'))) return;
  const [location] = locations;
  const trusting = location
    ? `An administrator can run "meshwright catalog trust ${[location.id, ...location.trust].join(' ')} pickers"`
    : 'Register the template from a location that is trusted with pickers';
  throw new ForbiddenError(
    `No template that is trusted with the key of "${call.microserviceId ?? ''}" makes this call`,
    {
      fix: `${trusting}, or leave out the picker's baseUrl, path and method.`,
    },
  );
}

/** The locations of the templates that make the call. */
async function locationsNaming({ db }: Context, call: CustomCall, phase: Phase) {
  const templates = await db.entity.findMany({
    where: { active: true, kind: { endsWith: 'template' }, document: { contains: 'CustomUrlPicker' } },
    select: { document: true, location: { select: { id: true, trust: true } } },
    orderBy: { ref: 'asc' },
  });
  return templates
    .filter((row) => customCallsIn(entityIn(row), phase).some((it) => isSame(it, { ...call, params: {} })))
    .flatMap(({ location }) => location ?? []);
}
