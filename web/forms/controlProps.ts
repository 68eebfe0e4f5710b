import type { CSSProperties } from 'react';
import type { Spot } from '../../core/forms/pickers/picker.js';

export interface ControlProps extends Spot {
  title: string;
  onChange: (value: unknown) => void;
  /** What ties the control to its label and its notes. */
  input: {
    id: string;
    disabled: boolean;
    required?: boolean;
    style?: CSSProperties;
    placeholder?: string;
    'aria-describedby'?: string;
  };
}
