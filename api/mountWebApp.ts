import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { packageFile } from '../clients/packageFile.js';
import { readableOn } from '../core/views/colours.js';
import type { Settings } from '../services/context.js';

const ROOT = packageFile('dist/web');

const LOGO = '/assets/company-logo';
const BRAND_STYLES = '/assets/company.css';

/** The backgrounds of web/styles/base.css on which the accent is hardest to read. */
const BACKGROUNDS = { light: '#eef1f0', dark: '#222b2a' };

const SECURITY_HEADERS = {
  'content-security-policy': policyOf(),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-opener-policy': 'same-origin',
  'cache-control': 'no-store',
};

export function mountWebApp(app: FastifyInstance, { branding }: Settings): void {
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers(SECURITY_HEADERS);
    done();
  });
  // The names of assets change with their content.
  void app.register(fastifyStatic, {
    root: `${ROOT}/assets`,
    prefix: '/assets/',
    preCompressed: true,
    immutable: true,
    maxAge: '1y',
  });
  const { logo } = branding;
  const styles = stylesOf(branding);
  if (logo) app.get(LOGO, (_request, reply) => reply.type(logo.type).send(logo.bytes));
  if (styles) app.get(BRAND_STYLES, (_request, reply) => reply.type('text/css').send(styles));
}

/** The app has a URL for every view, and all of them load the same page. */
export function wantsPage({ method, url, headers }: FastifyRequest): boolean {
  return (
    ['GET', 'HEAD'].includes(method) &&
    !/^\/(?:api|assets|scim|\.well-known|datamesh\.\w+)\//.test(url) &&
    (url === '/' || headers.accept?.includes('text/html') === true)
  );
}

/** The branding is in the page itself, so that it holds from the first paint, and before anybody signs in. */
export async function sendPage(reply: FastifyReply, { branding, customPages }: Settings): Promise<FastifyReply> {
  const origins = [...new Set(customPages.map(({ url }) => new URL(url).origin))];
  // The code editor and Material-UI write their styles into the page, and mark them with this.
  const nonce = randomBytes(16).toString('base64');
  const head = [
    `<meta name="application-name" content="${escapeHtml(branding.name)}" />`,
    `<meta property="csp-nonce" content="${nonce}" />`,
    stylesOf(branding) && `<link rel="stylesheet" href="${BRAND_STYLES}" />`,
  ];
  let page = await readFile(`${ROOT}/index.html`, 'utf8');
  if (branding.logo) page = page.replace(/<link rel="icon"[^>]*>/, `<link rel="icon" href="${LOGO}" />`);
  return reply
    .header('content-security-policy', policyOf(origins, nonce))
    .type('text/html; charset=utf-8')
    .send(page.replace('</head>', () => `${head.join('')}</head>`));
}

function policyOf(origins: string[] = [], nonce?: string): string {
  const sources = ["'self'", ...origins].join(' ');
  return [
    "default-src 'none'",
    `script-src ${sources}`,
    nonce ? `style-src ${sources} 'nonce-${nonce}'` : `style-src ${sources}`,
    `img-src ${sources}`,
    `connect-src ${sources}`,
    `font-src ${sources}`,
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function stylesOf({ color, logo }: Settings['branding']): string {
  const rules = [];
  if (color) {
    const light = readableOn(BACKGROUNDS.light, color);
    const dark = readableOn(BACKGROUNDS.dark, color);
    rules.push(`:root { --accent: light-dark(${light}, ${dark}); --on-accent: var(--surface); }`);
  }
  if (logo) rules.push(`.brand::before { background-image: url('${LOGO}'); }`);
  return rules.join('\n');
}

function escapeHtml(text: string): string {
  return text.replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
