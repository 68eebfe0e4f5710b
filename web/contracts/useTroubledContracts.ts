import type { UseQueryResult } from '@tanstack/react-query';
import type { CountedContract } from '../../core/contracts/schemas.js';
import { useAllItems } from '../api.js';

/** All contracts that are violated or stale. */
export function useTroubledContracts({ every }: { every?: number } = {}): UseQueryResult<CountedContract[]> {
  return useAllItems('GET /contracts', { troubled: true }, { every });
}
