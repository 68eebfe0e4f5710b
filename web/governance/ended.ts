import type { Evaluation } from '../../core/governance/schemas.js';
import { api } from '../api.js';

/** Waits for a run or a preview, and throws if it has failed. */
export async function ended(started: Evaluation): Promise<Evaluation> {
  let evaluation = started;
  while (evaluation.status === 'running') evaluation = await api('GET /evaluations/:id', { id: started.id, wait: 25 });
  if (evaluation.error !== undefined) throw new Error(evaluation.error);
  return evaluation;
}
