import { createReader, type Reader } from '../../sources/catalog/createReader.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import type { Context } from '../context.js';
import { beginningWith } from '../database/beginningWith.js';
import { loadTemplate } from '../templates/loadTemplate.js';
import { loadVersion } from '../templates/versions.js';

/** What the instances of one job share, so that each template is read once. */
export interface TemplateCache {
  named: (name: string) => Promise<Template>;
  /** The same template as it is now, or its successor: `orders.2` follows `orders.1`. */
  latest: (templateRef: string) => Promise<Template>;
  stored: (digest: string) => Promise<Template>;
  read: Reader;
}

export function createTemplateCache(context: Context): TemplateCache {
  const named = once((name) => loadTemplate(context, name));
  return {
    named,
    latest: once(async (ref) => named(await successorOf(context, ref))),
    stored: once((digest) => loadVersion(context, digest)),
    read: createReader(context.settings.limits),
  };
}

async function successorOf({ db }: Context, ref: string): Promise<string> {
  const stem = /^(.+\.)\d+$/.exec(ref)?.[1];
  if (stem === undefined) return ref;
  // One from elsewhere could be anybody's.
  const own = await db.entity.findFirst({
    where: { ref, active: true },
    select: { location: { select: { createdBy: true } } },
  });
  const rows = await db.entity.findMany({
    where: { active: true, ref: beginningWith(stem), location: { createdBy: own?.location?.createdBy } },
    select: { ref: true },
  });
  const numberOf = (other: string) =>
    other.startsWith(stem) && /^\d+$/.test(other.slice(stem.length)) ? Number(other.slice(stem.length)) : -1;
  return rows.reduce((best, row) => (numberOf(row.ref) > numberOf(best) ? row.ref : best), ref);
}

function once<Result>(load: (key: string) => Promise<Result>): (key: string) => Promise<Result> {
  const loads = new Map<string, Promise<Result>>();
  return (key) => {
    const loading = loads.get(key) ?? load(key);
    loads.set(key, loading);
    return loading;
  };
}
