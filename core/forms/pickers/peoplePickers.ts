/** Pickers that offer users, groups and services. */
import { asText, type FormSchema, optionsOf } from '../form.js';
import { listFrom, textsFrom } from '../values.js';
import { isArrayField, kindsOf } from './entityPickers.js';
import type { Picker, Spot } from './picker.js';
import { refKey } from './references.js';

function identityKindsOf(field: FormSchema): string[] {
  const { showOnlyServiceAccounts, excludeServiceAccounts, excludeGroups } = optionsOf(field);
  if (showOnlyServiceAccounts === true) return ['service'];
  const excluded = [excludeServiceAccounts === true && 'service', excludeGroups === true && 'group'];
  return kindsOf(field, ['user', 'group']).filter((kind) => !excluded.includes(kind));
}

function excludedGroupsOf(field: FormSchema): string[] {
  const { excludeGroups } = optionsOf(field);
  return Array.isArray(excludeGroups) ? excludeGroups.flatMap((name) => refKey(name, { kind: 'group' }) ?? []) : [];
}

function checkIdentities({ field, value }: Spot): string | undefined {
  const { maxIdentities, max } = optionsOf(field);
  const refs = listFrom(value).map(asText);
  const kinds = identityKindsOf(field);
  const odd = refs.find((ref) => !kinds.some((kind) => ref.toLowerCase().startsWith(`${kind}:`)));
  if (odd !== undefined) return `cannot hold "${odd}": write ${kinds.map((kind) => `${kind}:NAME`).join(' or ')}`;
  const excluded = refs.find((ref) => excludedGroupsOf(field).includes(refKey(ref) ?? ''));
  if (excluded !== undefined) return `cannot hold ${excluded}`;
  const most = Number(maxIdentities ?? max ?? Infinity);
  return refs.length > most ? `may hold at most ${most}` : undefined;
}

/** It takes anybody, since the identity provider knows people who have never signed in. */
export const IdentitiesPicker: Picker = {
  offers(field, { asker }) {
    const ownGroups = optionsOf(field).showOnlyUserMemberGroups === true && !asker.speaksForAll;
    return [{ from: 'people', kinds: identityKindsOf(field), ownGroups, except: excludedGroupsOf(field) }];
  },
  check(spot, { asker }) {
    const isLimited = optionsOf(spot.field).showOnlyUserMemberGroups === true && !asker.speaksForAll;
    const own = asker.groups.map((group) => refKey(group));
    const foreign = textsFrom(spot.value).find((ref) => /^group:/i.test(ref) && !own.includes(refKey(ref)));
    return checkIdentities(spot) ?? (isLimited && foreign ? `cannot hold ${foreign}, which you are not in` : undefined);
  },
  isOpen: () => true,
  isMany: (field) => field.type !== 'string',
};

export const UsersAndGroupsPicker: Picker = {
  offers(field) {
    const { roleIds, scopes, resolveGroups } = optionsOf(field);
    const roles = textsFrom(roleIds);
    const within = textsFrom(scopes);
    const holding = roles.length > 0 && { roles, scopes: within, resolveGroups: resolveGroups === true };
    return [{ from: 'people', kinds: identityKindsOf(field), ...holding }];
  },
  check: checkIdentities,
  isMany: (field) => optionsOf(field).allowMultiple === true || isArrayField(field),
};

export const AccessControlListPicker: Picker = {
  offers: (field, { resource }) =>
    resource
      ? [{ from: 'holders', target: resource.id, environment: resource.environment, kinds: identityKindsOf(field) }]
      : [],
  check: checkIdentities,
  isMany: () => true,
};
