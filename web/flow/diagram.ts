/** What a graph shows, whatever its subject: boxes that may hold rows or other boxes, and lines between them. */
export interface Box {
  id: string;
  title: string;
  note: string;
  tone?: string;
  /** The box that it stands in. */
  parent?: string;
  rows?: Row[];
  href?: string;
  /** Given for a box that opens and closes. */
  toggle?: { isOpen: boolean; onToggle: () => void };
  /** Given for a box that can be chosen. */
  choice?: { isChosen: boolean; onChoose: () => void };
  isLit?: boolean;
}

export interface Row {
  id: string;
  label: string;
  note?: string;
  tone?: string;
  isChosen?: boolean;
  isLit?: boolean;
  onChoose: () => void;
}

export interface End {
  box: string;
  row?: string;
}

export interface Line {
  from: End;
  to: End;
  label?: string;
  isDashed?: boolean;
  isLit?: boolean;
}

/** Which way the lines lead: from left to right, from top to bottom, or from bottom to top. */
export type Direction = 'LR' | 'TB' | 'BT';

export interface Diagram {
  /** By default from left to right, which is the only one for boxes with rows. */
  direction?: Direction;
  /** Each after its parent. */
  boxes: Box[];
  lines: Line[];
}
