import type { Piece } from '../../core/catalog/buildDescriptor.js';
import type { Entity } from '../../core/catalog/entity.js';
import { systemRefOf } from '../../core/catalog/links.js';
import { nameIn, urnOf } from '../../core/catalog/refs.js';
import { type Trust, trustFor } from '../../core/catalog/trust.js';
import type { Finding } from '../../core/findings.js';
import { type Actor, platform } from '../../core/identity/rights.js';
import { directsPickers } from '../../core/templates/customCalls.js';
import type { Location } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { actorFor } from '../identity/actorFor.js';
import { mayStart, mayWorkOn } from './mayAdd.js';

/** Decides what a location may define. */
export interface Gate {
  admitsKind: (kind: string) => boolean;
  /** Why the entity does not count, if it does not. */
  distrust: (piece: Piece) => Finding | undefined;
  /** Why a change to a product is not taken from here, if it is not. */
  trespass: (piece: Piece) => Promise<Finding | undefined>;
  /** If the location's first read is trusted, adds to `trust` what it takes to define this. */
  recordTrust: (kind: string, entity?: Entity) => void;
  /** What the location is trusted with, once it has been read. */
  trust: Set<string>;
}

export async function createGate(
  context: Context,
  { id, trust: given, trustFirstRead, createdBy }: Pick<Location, 'id' | 'trust' | 'trustFirstRead' | 'createdBy'>,
): Promise<Gate> {
  const adder: Actor | undefined = createdBy === platform.ref ? platform : await actorFor(context, createdBy);
  const trust = new Set(given);
  const claimed = new Map<string, boolean>();

  /** A domain or a form counts from anywhere. Trust decides whether the owner gets rights, or the form is used. */
  function admitsKind(kind: string): boolean {
    const needed = trustFor(kind);
    return trustFirstRead || needed === undefined || needed === 'domains' || needed === 'forms' || trust.has(needed);
  }

  /** Whether the product is neither this location's own, nor open to whoever added the location. */
  async function isForeign(product: string): Promise<boolean> {
    if (adder && mayWorkOn(adder, product)) return false;
    const ownership = await context.db.ownership.findUnique({ where: { product } });
    if (!ownership) return !adder || !(await mayStart(context, adder, product));
    const refs = await context.db.relation.findMany({
      where: { target: ownership.system ?? '', type: 'partOf' },
      select: { source: true },
    });
    const own = {
      locationId: id,
      active: true,
      ref: { in: [ownership.system ?? '', ...refs.map(({ source }) => source)] },
    };
    return (await context.db.entity.count({ where: own })) === 0;
  }

  return {
    trust,
    admitsKind,
    recordTrust(kind, entity) {
      if (!trustFirstRead) return;
      if (entity && directsPickers(entity)) trust.add('pickers');
      const needed = trustFor(kind);
      if (needed) trust.add(needed);
    },
    distrust({ entity, locate }) {
      if (admitsKind(entity.kind)) return undefined;
      const needed: Trust | undefined = trustFor(entity.kind);
      const message = `${entity.ref} does not count, because this location is not trusted with ${needed ?? ''}`;
      const fix = `An administrator can run: meshwright catalog trust ${id} ${[...trust, needed].join(' ')}`;
      return { severity: 'error', code: 'entity.untrusted', message, fix, ...locate(['kind']) };
    },
    async trespass({ entity, locate }) {
      for (const product of productsOf(entity)) {
        if (!claimed.has(product)) claimed.set(product, await isForeign(product));
        if (!claimed.get(product)) continue;
        const message = `${entity.ref} does not count: ${createdBy}, who added this location, may not work on "${product}"`;
        return {
          severity: 'error',
          code: 'entity.foreign',
          message,
          fix: 'Ask its owner to add this location.',
          ...locate(['metadata', 'name']),
        };
      }
      return undefined;
    },
  };
}

/** A component concerns the product that it names, and the one that its own name lies in. */
function productsOf(entity: Entity): string[] {
  const named =
    entity.kind === 'system'
      ? [entity.name]
      : entity.kind === 'component'
        ? [nameIn(systemRefOf(entity) ?? ''), /^(?:[^.]+\.){2}\d+(?=\.)/.exec(entity.name)?.[0] ?? '']
        : [];
  return [...new Set(named.filter(Boolean).map((name) => urnOf('system', name).toLowerCase()))];
}
