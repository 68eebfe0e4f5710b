import { createClient } from '../api-client/createClient.js';
import { openClient } from '../services/database/openClient.js';
import type { Program } from './program.js';

type Caller = Pick<Program, 'api' | 'url' | 'token' | 'databaseUrl'>;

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
  // Services for which one person answers may not approve each other's requests.
  const client = await openClient(admin.databaseUrl);
  await client
    .query('UPDATE "Token" SET "createdBy" = $1 WHERE subject = $2', [`user:${name}`, subject])
    .finally(() => client.end());
  return callingWith(admin, token);
}

/** After a restart, a member's token is still good, and the address is another. */
export function callingWith<Other extends Caller>(program: Other, token: string): Other {
  return { ...program, token, api: createClient({ url: program.url, token }) };
}
