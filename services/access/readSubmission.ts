import { identityOf } from '../../core/access/identityOf.js';
import type { AccessRequest, NewAccessRequest } from '../../core/access/schemas.js';
import { productIdOf } from '../../core/catalog/refs.js';
import { ForbiddenError, InputError } from '../../core/errors.js';
import { type Answers, isAnswers } from '../../core/forms/form.js';
import { fileIn } from '../../core/forms/pickers/plainPickers.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import { evaluateInput } from '../../sources/templates/evaluateInput.js';
import type { Context } from '../context.js';
import { acceptSubmission } from '../forms/acceptSubmission.js';
import type { AccessOffer } from './accessForm.js';

export type Submission = Pick<AccessRequest, 'identities' | 'consumers' | 'reason' | 'displayFields'> & {
  answers: Answers;
  fields: Answers;
};

/** Checks the answers by the form's rules, and works out what the templates' steps make of them. */
export async function readSubmission(
  context: Context,
  actor: Actor,
  offer: AccessOffer,
  request: NewAccessRequest,
): Promise<Submission> {
  const { templates, speaksForAll } = offer;
  const named = [request.identities ?? request.answers?.identities ?? actor.ref].flat().map(textOf);
  const resolved = await Promise.all(named.map((name) => resolve(context, actor, { name, offer })));
  const refs = [...new Set(resolved.map(({ ref }) => ref))];
  const groups = [...(actor.groups ?? []), ...resolved.flatMap(({ ref, product }) => (product ? ref : []))];

  const { externalId: id, environment } = offer.listing;
  const submission = {
    parameters: templates.flatMap(({ pages }) => pages),
    answers: { ...(request.reason && { motivation: request.reason }), ...request.answers, identities: refs },
    descriptor: offer.descriptor,
    resource: { id, environment },
  };
  const { answers } = await acceptSubmission(context, actor, submission, { ref: actor.ref, groups, speaksForAll });

  const scope = { parameters: { identities: refs, ...answers }, user: { ref: actor.ref } };
  const inputs = (
    await Promise.all(templates.map(({ input }) => evaluateInput(input, scope, context.settings.limits)))
  ).filter(isAnswers);
  const fields = Object.assign({}, ...inputs.map((input) => input.fields).filter(isAnswers)) as Answers;
  const chosen = inputs
    .flatMap((input) => input.identities ?? refs)
    .map(textOf)
    .map(identityOf);
  const identities = [...new Set(chosen)];
  if (identities.length === 0)
    throw new InputError('The request is for nobody', { fix: 'Name a user, a group or a data product.' });
  await refuseStrangers(context, identities, speaksForAll ? identities : [actor.ref, ...groups]);

  const reason = request.reason?.trim() || textOf(fields.motivation ?? answers.motivation);
  if (!reason) throw new InputError('The request has no reason', { fix: 'Say what the data is needed for.' });
  const consumers = resolved.flatMap(({ ref, product }) => (product && identities.includes(ref) ? product : []));
  return { identities, consumers, reason, answers, fields, displayFields: displayOf(inputs, fields) };
}

/** Adapters know users and groups only, so a data product acts through its development group. */
async function resolve(
  { db }: Context,
  actor: Actor,
  { name, offer }: { name: string; offer: AccessOffer },
): Promise<{ ref: string; product?: string }> {
  if (!/^urn:dmb:dp:|^system:|^[\w-]+\.[\w-]+\.\d+$/i.test(name)) return { ref: identityOf(name) };
  const product = keyOf(productIdOf(name));
  if (!offer.speaksForAll) authorize(actor, 'deployments.plan', { product, environment: offer.listing.environment });
  const { developers, owner } = (await db.ownership.findUnique({ where: { product } })) ?? {};
  const team = developers ?? owner;
  if (team) return { ref: shortRef(team), product };
  throw new InputError(`Meshwright knows no team for the product "${name}"`, {
    fix: 'Check its id, or hand it over to a team.',
  });
}

async function refuseStrangers({ db }: Context, identities: string[], allowed: string[]): Promise<void> {
  const stranger = identities.find((identity) => !allowed.map(keyOf).includes(keyOf(identity)));
  if (stranger)
    throw new ForbiddenError(`You cannot ask on behalf of ${stranger}`, {
      fix: 'Ask for yourself, a group that you are in, or a product of yours.',
    });
  const gone = await db.account.findFirst({ where: { ref: { in: identities.map(principalOf) }, active: false } });
  if (gone) throw new InputError(`${shortRef(gone.ref)} has been deactivated`);
}

/** Without `displayFields`, the approver reads the plain ones among the fields, and can download the files. */
function displayOf(inputs: Answers[], { identities, motivation, ...fields }: Answers): Submission['displayFields'] {
  const given = inputs.flatMap((input) => input.displayFields ?? []).filter(isAnswers);
  const pairs =
    given.length > 0 ? given.map(({ title, text }) => [textOf(title), text] as const) : Object.entries(fields);
  return [...new Map(pairs)].flatMap(([title, value]) => {
    const file = given.length > 0 ? undefined : fileIn(value);
    if (file) return { title, text: file.name, attachment: title };
    return textOf(value) ? { title, text: textOf(value) } : [];
  });
}

function textOf(value: unknown): string {
  const items = [value].flat().filter((item) => ['string', 'number', 'boolean'].includes(typeof item));
  return items.map(String).join(', ').trim();
}
