import { Type } from 'typebox';
import { ColumnQuery, ColumnTrace, ProductLineage } from '../../core/lineage/schemas.js';
import { getColumnTrace, getProductLineage } from '../../services/lineage/readColumns.js';
import { route } from '../route.js';

export const lineageRoutes = [
  route('GET /lineage/:environment/:id/columns', {
    summary: 'List the columns downstream or upstream of a column, and where that is unknown',
    needs: 'catalog.read',
    input: ColumnQuery,
    reply: ColumnTrace,
    handle: ({ context, actor, input }) => getColumnTrace(context, actor, input),
  }),
  route('GET /lineage/:environment/:id/relations', {
    summary: "Read a product's ports and tables, with the sources of each column",
    needs: 'catalog.read',
    input: Type.Pick(ColumnQuery, ['environment', 'id']),
    reply: ProductLineage,
    handle: ({ context, actor, input }) => getProductLineage(context, actor, input),
  }),
];
