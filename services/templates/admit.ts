import { randomUUID } from 'node:crypto';
import { type Trust, trustFor } from '../../core/catalog/trust.js';
import { ConflictError, ForbiddenError } from '../../core/errors.js';
import { errorsIn, type Finding, placed } from '../../core/findings.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import type { Publication } from '../../sources/templates/actions/action.js';
import { mainDefinition } from '../../sources/templates/actions/publish.js';
import { createGate } from '../catalog/createGate.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

/**
 * Refuses, before anything is pushed, entities that the catalog would not take from this person. Gives warnings for
 * those that it would take and mark as invalid.
 */
export async function admit(context: Context, actor: Actor, publication: Publication): Promise<Finding[]> {
  const { definitions, isPullRequest } = publication;
  const entities = definitions.map(({ entity }) => entity);
  const where = { active: true, standing: 'defined', ref: { in: entities.map(({ ref }) => ref) } } as const;
  const taken = isPullRequest ? null : await context.db.entity.findFirst({ where, select: { ref: true, file: true } });
  if (taken) {
    throw new ConflictError(`The catalog has ${taken.ref} already, from ${taken.file}`, {
      fix: 'Choose another name.',
    });
  }

  const location = { id: randomUUID(), createdBy: actor.ref, trustFirstRead: false };
  const gate = await createGate(context, { ...location, trust: trustOf(actor, publication) });
  for (const piece of definitions) {
    const { ref, kind } = piece.entity;
    if (!gate.admitsKind(kind)) {
      throw new ForbiddenError(`${ref} decides who may do what, so it cannot come from this run`, {
        fix: 'An administrator can make one from a template whose main entity it is, or add it with: meshwright catalog add',
      });
    }
    if (await gate.trespass(piece)) {
      throw new ForbiddenError(`${actor.ref} may not add ${ref}`, {
        fix: 'Choose a product that you work on, or for a new one a domain in which you have one.',
      });
    }
  }

  const landscape = await surroundingsOf(context, entities);
  const faults = definitions.flatMap(({ entity, locate }) => placed(errorsIn(checkEntity(entity, landscape)), locate));
  return faults.map((fault) => ({ ...fault, severity: 'warning' }));
}

/** An administrator who makes a domain vouches for a domain, and not for whatever else its skeleton holds. */
export function trustOf(actor: Actor, publication: Publication | undefined): Trust[] {
  const trust = trustFor((publication && mainDefinition(publication)?.entity.kind) ?? '');
  return trust && isAllowed(actor, 'catalog.trust') ? [trust] : [];
}
