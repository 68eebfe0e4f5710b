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
  isDashed?: boolean;
  isLit?: boolean;
}

export interface Diagram {
  /** Each after its parent. */
  boxes: Box[];
  lines: Line[];
}
