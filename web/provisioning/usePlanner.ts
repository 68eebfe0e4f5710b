import { useLocation } from 'wouter';
import type { PlanRequest } from '../../core/provisioning/schemas.js';
import { api } from '../api.js';

/** Every change is made as a plan, and reviewed on the plan's page. */
export function usePlanner(): (request: PlanRequest) => Promise<void> {
  const [, navigate] = useLocation();
  return async (body) => navigate(`/plans/${(await api('POST /plans', { body, wait: 1 })).id}`);
}
