import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

const WIDTHS = [390, 1280, 1920];
const THEMES = ['light', 'dark'];
const DEAD_ENDS = /There is no such|Your roles do not reach/;
/** What belongs to the command line or to the code. Text in a `code` or `pre` element is somebody's own. */
const SHOP_TALK =
  /\bmeshwright [a-z]+|(?<![\w-])--[a-z]{2,}|\burn:dmb:|\b(?:dataproduct|outputport)\b|must match pattern|\b[\da-f]{8}-[\da-f]{4}-/;

/** Pages of one kind differ only in these parts of their address. */
function kindOf(path) {
  return path
    .replace(/\/overview$/, '')
    .replace(/^\/catalog\/.*\/(docs|relations|source)$/, '/catalog/any/$1')
    .replace(/^(\/marketplace\/)\w+\/urn:dmb:(\w+)[^/]*/, '$1$2')
    .replace(/^(\/catalog\/\w+)\/[^/]+\/[^/]+/, '$1')
    .replace(/^\/(products|policies|create|blueprints|views)\/[^/]+/, '/$1/one')
    .replaceAll(/[\da-f]{8}-[\da-f-]{27}/g, 'one');
}

/**
 * Opens one page of each kind that links lead to from Home, and says what is wrong with them. axe looks at a kind only
 * if it is not in `audited` yet. With `folder`, each such page is photographed.
 */
export async function crawl({ page, faults, violations }, { audited, folder }) {
  const paths = new Map([['/', '/']]);
  const problems = [];
  if (folder) mkdirSync(folder, { recursive: true });

  for (const [kind, path] of paths) {
    const note = (problem) => problems.push(`${path}: ${problem}`);
    const isNew = !audited.has(kind);
    audited.add(kind);
    await open(page, path);
    const { links, text, alert } = await page.evaluate(`(${READ})()`);
    for (const link of links) if (!paths.has(kindOf(link))) paths.set(kindOf(link), link);
    for (const found of [DEAD_ENDS.exec(text)?.[0], alert]) if (found) note(`a dead end: ${found}`);
    const talk = SHOP_TALK.exec(text);
    if (talk) note(`shop talk: ${JSON.stringify(text.slice(Math.max(0, talk.index - 30), talk.index + 50))}`);

    for (const colorScheme of THEMES) {
      await page.emulateMedia({ colorScheme });
      for (const width of WIDTHS) {
        await page.setViewportSize({ width, height: 900 });
        if (await page.evaluate(`(${IS_TOO_WIDE})()`)) note(`too wide at ${width} in ${colorScheme}`);
        // Contrast goes with the theme and the layout with the width, so these two looks cover both.
        if (!isNew || width !== (colorScheme === 'light' ? 1280 : 390)) continue;
        for (const violation of await violations()) note(`${violation} at ${width} in ${colorScheme}`);
        const name = `${kind.slice(1).replaceAll('/', '-') || 'home'}.${colorScheme}.png`;
        if (folder) await page.screenshot({ path: join(folder, name), fullPage: true });
      }
    }
    for (const fault of faults.splice(0)) note(fault);
  }
  return { kinds: [...paths.keys()], problems };
}

async function open(page, path) {
  await page.goto(path);
  await page.locator('main h1').waitFor();
  // What a page loads may load more, so it must be still for a moment.
  await page.evaluate(`new Promise((resolve) => {
    let still = 0;
    const timer = setInterval(() => {
      still = document.querySelector('[aria-label=Loading]') ? 0 : still + 1;
      if (still === 5) resolve(clearInterval(timer));
    }, 50);
    setTimeout(resolve, 30000);
  })`);
}

const READ = `() => {
  const main = document.querySelector('main').cloneNode(true);
  for (const own of main.querySelectorAll('code, pre, .cm-editor')) own.remove();
  const links = [...document.querySelectorAll('a[href^="/"]:not([download], [target])')].map((it) => it.pathname);
  const words = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (words.nextNode()) texts.push(words.currentNode.data);
  return {
    links: links.filter((it) => !/^\\/(?:api|sign-in|sparql)/.test(it)),
    text: texts.join(' '),
    alert: document.querySelector('[role=alert], [aria-label=Loading]')?.outerHTML.slice(0, 200),
  };
}`;

const IS_TOO_WIDE = `async () => {
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  return document.documentElement.scrollWidth > innerWidth;
}`;
