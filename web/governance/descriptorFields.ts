import type { RuleDraft } from '../../core/governance/schemas.js';
import type { Suggestion } from '../code/CodeEditor.js';

const FIELDS = {
  'of a product or a component': 'id name fullyQualifiedName description kind version tags specific components',
  'of a product': `domain domainId environment dataProductOwner dataProductOwnerDisplayName devGroup ownerGroup email
    informationSLA status maturity billing`,
  'of a component': 'infrastructureTemplateId useCaseTemplateId dependsOn platform technology consumable shoppable',
  'of a port': 'outputPortType dataContract dataSharingAgreement retentionTime sampleData semanticLinking',
  'of a workload': 'workloadType connectionType readsFrom',
  'in dataContract': 'schema SLA termsAndConditions endpoint quality',
  'in SLA': 'intervalOfChange timeliness upTime',
  'in dataSharingAgreement': 'purpose security intendedUsage limitations lifeCycle confidentiality',
  'of a column': 'dataType dataLength constraint businessTerms',
  'of a tag': 'tagFQN',
};
const COMPARED = [
  { label: 'original', detail: 'what is deployed' },
  { label: 'current', detail: 'what would be deployed' },
];

/** The fields of what a rule's script gets to see. With a selector, that is a component. */
export function descriptorFields({ selector, strategy }: RuleDraft): Suggestion[] {
  const fields = Object.entries(FIELDS)
    .filter(([detail]) => !selector || detail !== 'of a product')
    .flatMap(([detail, names]) => names.split(/\s+/).map((label) => ({ label, detail })));
  return strategy === 'previous_vs_current' ? [...COMPARED, ...fields] : fields;
}
