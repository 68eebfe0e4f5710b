/** What a SCIM server says about itself: RFC 7643, sections 5 to 7. */
import type { Resource } from './resource.js';

export const CORE = 'urn:ietf:params:scim:schemas:core:2.0';
const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

function attribute(name: string, traits: Resource = {}): Resource {
  return {
    name,
    type: 'string',
    multiValued: false,
    required: false,
    caseExact: false,
    mutability: 'readWrite',
    returned: 'default',
    uniqueness: 'none',
    ...traits,
  };
}

function texts(...names: string[]): Resource[] {
  return names.map((name) => attribute(name));
}

function complex(name: string, subAttributes: Resource[], traits: Resource = {}): Resource {
  return attribute(name, { type: 'complex', subAttributes, ...traits });
}

const UNIQUE = { required: true, uniqueness: 'server' };
const MANY = { multiValued: true };
const TYPED_VALUE = [...texts('value', 'type', 'display'), attribute('primary', { type: 'boolean' })];

const ATTRIBUTES = [
  {
    id: `${CORE}:User`,
    name: 'User',
    attributes: [
      attribute('userName', UNIQUE),
      attribute('active', { type: 'boolean' }),
      ...texts('displayName', 'nickName', 'title', 'userType', 'preferredLanguage', 'locale', 'timezone'),
      complex('name', texts('formatted', 'givenName', 'middleName', 'familyName')),
      ...['emails', 'phoneNumbers', 'roles'].map((name) => complex(name, TYPED_VALUE, MANY)),
    ],
  },
  {
    id: `${CORE}:Group`,
    name: 'Group',
    attributes: [attribute('displayName', UNIQUE), complex('members', texts('value', 'type'), MANY)],
  },
  {
    id: ENTERPRISE,
    name: 'EnterpriseUser',
    attributes: [
      ...texts('employeeNumber', 'costCenter', 'organization', 'division', 'department'),
      complex('manager', texts('value')),
    ],
  },
];

export const schemas: Resource[] = ATTRIBUTES.map((schema) => ({ schemas: [`${CORE}:Schema`], ...schema }));

export const resourceTypes: Resource[] = ['User', 'Group'].map((name) => ({
  schemas: [`${CORE}:ResourceType`],
  id: name,
  name,
  endpoint: `/${name}s`,
  schema: `${CORE}:${name}`,
  schemaExtensions: name === 'User' ? [{ schema: ENTERPRISE, required: false }] : [],
}));

export function serviceProviderConfig(maxResults: number): Resource {
  return {
    schemas: [`${CORE}:ServiceProviderConfig`],
    patch: { supported: true },
    filter: { supported: true, maxResults },
    bulk: { supported: false, maxOperations: 0, maxPayloadSize: 0 },
    changePassword: { supported: false },
    sort: { supported: false },
    etag: { supported: false },
    authenticationSchemes: [
      { type: 'oauthbearertoken', name: 'Service token', description: 'A token with identity.provision' },
    ],
  };
}
