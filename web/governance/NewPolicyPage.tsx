import type { ReactNode } from 'react';
import type { RuleDraft } from '../../core/governance/schemas.js';
import { useQueryState } from '../paths.js';
import { Page } from '../ui/Page.js';
import { Editor } from './Editor.js';

const POLICY: RuleDraft = {
  cueScript: '// Whoever breaks a rule reads its comment.\ndescription!: string\n',
};
const METRIC: RuleDraft = { type: 'metric', externalUrl: '', schedule: '1h' };

export default function NewPolicyPage(): ReactNode {
  const [{ type = 'policy' }] = useQueryState();
  return (
    <Page title={type === 'metric' ? 'New metric' : 'New policy'} about="It begins as a draft, which stops nobody.">
      <Editor key={type} start={type === 'metric' ? METRIC : POLICY} />
    </Page>
  );
}
