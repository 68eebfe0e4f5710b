import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { launchBrowser } from '../../scripts/launchBrowser.js';
import { lastSteps } from './lastSteps.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
// To preload another origin's stylesheet, axe would write it into the page, which the policy forbids.
const AXE_OPTIONS = { preload: false, resultTypes: ['violations'] };

const browser = await launchBrowser();
lastSteps.push(() => browser.close());

/** A new person's browser. `look` waits for a text, and then checks the page: no axe violation, no console error, no other host. */
export async function openBrowser(t, baseURL, options = {}) {
  const context = await browser.newContext({ baseURL, reducedMotion: 'reduce', ...options });
  t.after(() => context.close());
  const page = await context.newPage();
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => new URL(request.url()).hostname !== '127.0.0.1' && faults.push(request.url()));

  const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
  async function violations() {
    // axe asks each frame's own copy about that frame.
    for (const frame of page.frames()) if (!(await frame.evaluate("'axe' in window"))) await frame.evaluate(`${AXE};0`);
    const found = await page.evaluate(`axe.run(${JSON.stringify(AXE_OPTIONS)}).then((it) => it.violations)`);
    return found.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  }
  return {
    page,
    faults,
    violations,
    see,
    press: (name) => page.getByRole('button', { name, exact: true }).last().click(),
    follow: (name) => page.getByRole('link', { name }).first().click(),
    async look(text) {
      await see(text);
      assert.deepEqual(await violations(), [], page.url());
      assert.deepEqual(faults, []);
      assert.equal(
        await page.evaluate('document.documentElement.scrollWidth > innerWidth'),
        false,
        `${page.url()} is too wide`,
      );
    },
  };
}

/** The text of a code editor. */
export async function codeIn(editor) {
  await editor.waitFor();
  return (await editor.locator('.cm-line').allTextContents()).join('\n');
}

/** A browser in which the holder of a token is signed in. */
export async function openBrowserAs(t, { url, token }, options?) {
  const browser = await openBrowser(t, url, options);
  await browser.page.context().addCookies([{ name: `meshwright_session_${new URL(url).port}`, value: token, url }]);
  return browser;
}
