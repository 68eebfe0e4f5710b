import type { ReactNode } from 'react';
import { useMe } from '../session.js';
import { Diagnosis } from './Diagnosis.js';
import { seesHolds } from './Freeze.js';
import { Holds } from './Holds.js';
import { Rollouts } from './Rollouts.js';

export function Operations(): ReactNode {
  const { can } = useMe();
  return (
    <>
      {seesHolds(can) && <Holds />}
      {can('operations.manage') && <Rollouts />}
      {can('operations.monitor', {}) && <Diagnosis />}
    </>
  );
}
