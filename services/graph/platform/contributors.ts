import { catalogContributor, ownerContributor } from './catalog.js';
import type { Contributor } from './contributor.js';
import { lineageContributor } from './lineageContributor.js';
import { productContributor } from './products.js';
import { shaperContributor } from './shaperContributor.js';

/** All that the platform's graph is made of. */
export const contributors: Contributor[] = [
  catalogContributor,
  ownerContributor,
  productContributor,
  lineageContributor,
  shaperContributor,
];
