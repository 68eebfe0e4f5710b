import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { sha256 } from '../../clients/sha256.js';
import { SetupError } from '../../core/errors.js';
import type { PrismaClient } from '../../prisma/client/client.js';

/** Encrypts with AES-256-GCM. Sealed text names its key, so that older keys can stay for reading. */
export interface Keyring {
  /** The first is the one that seals. */
  keyIds: string[];
  seal: (text: string) => string;
  open: (sealed: string) => string;
}

const CIPHER = 'aes-256-gcm';
const KEY_SIZE = 32;
const IV_SIZE = 12;
const TAG_SIZE = 16;

/** `keys` is a comma-separated list of keys in base64, and `source` says where it came from. */
export function createKeyring(keys: string, source: string): Keyring {
  const [current, ...older] = keys.split(',').map((text) => Buffer.from(text.trim(), 'base64'));
  if (current?.length !== KEY_SIZE || older.some(({ length }) => length !== KEY_SIZE)) {
    throw new SetupError(`${source} must hold keys of ${KEY_SIZE} bytes in base64, separated by commas`, {
      fix: 'Make one with: openssl rand -base64 32',
    });
  }
  const keysById = new Map([current, ...older].map((key) => [idOf(key), key]));
  const currentId = idOf(current);

  return {
    keyIds: [...keysById.keys()],
    seal(text) {
      const iv = randomBytes(IV_SIZE);
      const cipher = createCipheriv(CIPHER, current, iv);
      const bytes = Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
      return `${currentId}:${bytes.toString('base64')}`;
    },
    open(sealed) {
      const [id = '', encoded = ''] = sealed.split(':');
      const key = keysById.get(id);
      const bytes = Buffer.from(encoded, 'base64');
      if (!key) throw missingKeys([id]);
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, IV_SIZE)).setAuthTag(bytes.subarray(-TAG_SIZE));
      return Buffer.concat([decipher.update(bytes.subarray(IV_SIZE, -TAG_SIZE)), decipher.final()]).toString('utf8');
    },
  };
}

/** Refuses a keyring that cannot read what the database holds, and records the key that will seal from now on. */
export function enrollKeyring(database: PrismaClient, keyring: Keyring): Promise<void> {
  return database.$transaction(async (db) => {
    // Two processes that began at once, each with a key of its own, would leave a database that neither can open.
    await db.$executeRaw`LOCK TABLE "EncryptionKey" IN EXCLUSIVE MODE`;
    requireKeys(keyring, await db.encryptionKey.findMany());
    await db.encryptionKey.createMany({ data: keyring.keyIds.slice(0, 1).map((id) => ({ id })), skipDuplicates: true });
  });
}

/** `used` are the database's rows of keys. */
export function requireKeys(keyring: Keyring | undefined, used: { id: string }[]): void {
  const missing = keysLackedBy(
    keyring,
    used.map(({ id }) => id),
  );
  if (missing.length > 0) throw missingKeys(missing);
}

export function keysLackedBy(keyring: Keyring | undefined, ids: string[]): string[] {
  return ids.filter((id) => !keyring?.keyIds.includes(id));
}

function missingKeys(ids: string[]): SetupError {
  return new SetupError(`The database holds secrets that were encrypted with another key (${ids.join(', ')})`, {
    fix: 'Put that key in MESHWRIGHT_KEYS, after any newer one, or restore secret.key in the data folder.',
  });
}

function idOf(key: Buffer): string {
  return sha256(key).slice(0, 12);
}
