import { type Static, Type } from 'typebox';
import { Time } from '../schemas.js';

const Text = Type.String();

export const Notification = Type.Object({
  id: Type.Integer(),
  type: Text,
  title: Text,
  text: Text,
  link: Type.String({ description: 'A path in the web app' }),
  read: Type.Boolean(),
  at: Time,
});
export type Notification = Static<typeof Notification>;

/** What is sent outside. */
export type Message = Omit<Notification, 'id' | 'read'>;
