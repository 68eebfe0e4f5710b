// Runs test files in turn, each as a suite, and takes the next one that no other lane has taken. With a process for
// each file, loading and warming the same code again and again would take a third of the time.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { after, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { lastSteps } from './lastSteps.js';

const settings = { ...process.env };

function take(name) {
  try {
    mkdirSync(join(process.env.TEST_FOLDER, `taken-${encodeURIComponent(name)}`));
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

/** The summary counts failed tests, but not failed suites. */
async function load(file) {
  await import(pathToFileURL(resolve(file)).href).catch((error) => test('it loads', () => Promise.reject(error)));
}

for (const [name, file] of Object.entries(JSON.parse(process.env.TEST_FILES))) {
  if (!take(name)) continue;
  const suite = { hasEnded: false };
  await describe(name, { timeout: 1_500_000 }, () => {
    after(() => (suite.hasEnded = true));
    return load(file);
  });
  // Not every version of Node waits above. To await a promise of the suite would make the next suite its child.
  while (!suite.hasEnded) await sleep(50);
  for (const key of Object.keys(process.env)) if (!(key in settings)) Reflect.deleteProperty(process.env, key);
  Object.assign(process.env, settings);
}
for (const step of lastSteps) await step();
