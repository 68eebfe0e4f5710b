import type { ComponentRequest, Preview } from '../../adapters-sdk/index.js';
import type { Look } from './database/look.js';
import type { Settings } from './settings.js';

/** What the handlers of one database share. */
export interface Adapter {
  url: string;
  settings: Settings;
  look: Look;
  preview: (request: Request) => Promise<Preview>;
}

/** A request about a component of any kind. */
export type Request = Omit<ComponentRequest, 'specific' | 'template'>;
