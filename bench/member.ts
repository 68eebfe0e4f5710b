import { createClient } from '../api-client/createClient.js';
import type { Program } from './program.js';

type Caller = Pick<Program, 'api' | 'url' | 'token'>;

interface Standing {
  /** Of its service account. */
  name?: string;
  /** Those in which it owns every product. */
  domains?: string[];
  /** Held everywhere. By default the one that every person has. */
  roles?: string[];
}

/** The same program, as an ordinary member calls it. The administrator's rights cost nothing to check, so they only set the scene. */
export async function memberOf<Admin extends Caller>(admin: Admin, standing: Standing = {}): Promise<Admin> {
  const { name = 'member', domains = ['bench'], roles = ['consumer'] } = standing;
  const subject = `service:${name}`;
  const assignments = [
    ...roles.map((role) => ({ subject, role })),
    ...domains.map((domain) => ({ subject, role: 'domain-owner', domain })),
  ];
  for (const body of assignments) await admin.api('POST /role-assignments', { body });
  const { token = '' } = await admin.api('POST /tokens', { body: { name, service: name } });
  return callingWith(admin, token);
}

/** After a restart, a member's token is still good, and the address is another. */
export function callingWith<Other extends Caller>(program: Other, token: string): Other {
  return { ...program, token, api: createClient({ url: program.url, token }) };
}
