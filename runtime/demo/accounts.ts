/** The example company's accounts. They are jobs, not people, and get their rights from the catalog or from `staffDemo`. */
export const DEMO_ACCOUNTS = [
  { ref: 'user:sales-lead', name: 'Sales lead' },
  { ref: 'user:sales-engineer', name: 'Sales engineer' },
  { ref: 'user:finance-lead', name: 'Finance lead' },
  { ref: 'user:analyst', name: 'Analyst' },
  { ref: 'user:steward', name: 'Data steward' },
  { ref: 'user:architect', name: 'Architect' },
  { ref: 'user:operator', name: 'Operator' },
  { ref: 'user:admin', name: 'Administrator' },
];
