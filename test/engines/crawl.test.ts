import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { DEMO_ACCOUNTS } from '../../runtime/demo/accounts.js';
import { newFolder } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { crawl } from '../support/crawl.js';
import { startMeshwright } from '../support/program.js';

const { CRAWL_AS, CRAWL_PICTURES } = process.env;
const server = await startMeshwright({ after }, newFolder(), { args: ['--demo'] });
const audited = new Set();

// The administrator comes first, and sees each page with all that it can hold.
for (const { ref, name } of DEMO_ACCOUNTS.toReversed().filter((it) => it.ref === (CRAWL_AS ?? it.ref))) {
  test(`each page that links lead the demo's ${name} to is sound, at three widths and in both themes`, async (t) => {
    const browser = await openBrowser(t, server.url);
    await browser.page.request.post('/api/v1/sign-in/demo', { data: { ref } });
    const { kinds, problems } = await crawl(browser, { audited, folder: CRAWL_PICTURES });
    assert.deepEqual(problems, []);
    assert.ok(kinds.length > 15, kinds.join());
  });
}
