import { Graph, layout } from '@dagrejs/dagre';
import type { Box, Diagram } from './diagram.js';

/** Relative to the box that it stands in. */
export interface Place {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** flow.css has the same heights. */
export const HEAD_HEIGHT = 50;
export const ROW_HEIGHT = 26;
const WIDTH = 210;
const PADDING = 14;
const LABEL_ROOM = { LR: 70, TB: 16, BT: 16 };

/** Lays the boxes out, those inside a box first, since they decide its size. */
export function arrange({ boxes, lines, direction = 'LR' }: Diagram): { places: Map<string, Place>; bounds: Place } {
  const places = new Map<string, Place>();
  const parents = new Map(boxes.map(({ id, parent }) => [id, parent]));
  const roomForLabels = lines.some(({ label }) => label) ? LABEL_ROOM[direction] : 0;
  const ancestorIn = (level: string | undefined, id: string | undefined): string | undefined =>
    id === undefined || parents.get(id) === level ? id : ancestorIn(level, parents.get(id));

  function sizeOf({ id, rows = [] }: Box): Pick<Place, 'width' | 'height'> {
    const hasBoxes = boxes.some(({ parent }) => parent === id);
    return hasBoxes ? arrangeWithin(id) : { width: WIDTH, height: HEAD_HEIGHT + rows.length * ROW_HEIGHT + 2 };
  }

  function arrangeWithin(level: string | undefined): Pick<Place, 'width' | 'height'> {
    const members = boxes.filter(({ parent }) => parent === level);
    // The default ranker gives shorter lines, but is too slow for hundreds of boxes.
    const ranker = members.length > 100 ? 'tight-tree' : 'network-simplex';
    const ranksep = (level === undefined ? 56 : 44) + roomForLabels;
    const graph = new Graph().setGraph({ rankdir: direction, nodesep: 20, ranksep, ranker });
    for (const box of members) graph.setNode(box.id, sizeOf(box));
    for (const line of lines) {
      const [from, to] = [line.from, line.to].map(({ box }) => ancestorIn(level, box));
      if (from !== undefined && to !== undefined && from !== to) graph.setEdge(from, to, {});
    }
    layout(graph as Parameters<typeof layout>[0]);
    for (const { id } of members) {
      const { x, y, width, height } = graph.node(id) as Place;
      places.set(id, { x: x - width / 2 + PADDING, y: y - height / 2 + HEAD_HEIGHT, width, height });
    }
    const { width, height } = graph.graph() as Place;
    return { width: width + 2 * PADDING, height: height + HEAD_HEIGHT + PADDING };
  }

  const { width, height } = arrangeWithin(undefined);
  return { places, bounds: { x: 0, y: HEAD_HEIGHT - PADDING, width, height: height - HEAD_HEIGHT + PADDING } };
}
