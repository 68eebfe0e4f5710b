import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

export const temporalAddress = process.env.TEST_TEMPORAL_ADDRESS;

export function newFolder() {
  const folder = mkdtempSync(join(process.env.TEST_FOLDER ?? tmpdir(), 'case-'));
  chmodSync(folder, 0o755);
  return folder;
}

export function newFile(name, content) {
  const file = join(newFolder(), name);
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content, undefined, 2));
  return file;
}

export async function newDatabase() {
  assert(process.env.TEST_DATABASE_URL, 'This test needs servers. Run it with: npm run test:only FILE');
  const url = new URL(process.env.TEST_DATABASE_URL);
  const name = `test_${randomBytes(6).toString('hex')}`;
  await sql(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return url.href;
}

/** The rows of the last statement. */
export async function sql(url, text, values?) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** It looks less often as time goes by, since each look takes the processor from what is waited for. */
export async function eventually(look, what = 'the condition') {
  const deadline = Date.now() + Number(process.env.TEST_PATIENCE ?? 90_000);
  for (let pause = 50; Date.now() < deadline; pause = Math.min(pause * 1.5, 500)) {
    const value = await look();
    if (value) return value;
    await sleep(pause);
  }
  assert.fail(`Gave up waiting for ${what}`);
}
