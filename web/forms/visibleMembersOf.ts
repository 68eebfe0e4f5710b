import { type FormSchema, isAnswers, isHidden, type Member, membersOf } from '../../core/forms/form.js';
import { textsFrom } from '../../core/forms/values.js';

/** The fields to show, in the order of `ui:order`, whose `*` stands for all that it does not name. */
export function visibleMembersOf(group: FormSchema, value: unknown): Member[] {
  const order = [...textsFrom(group['ui:order']), '*'];
  const rankOf = ({ name }: Member) => order.indexOf(order.includes(name) ? name : '*');
  const members = membersOf(group, isAnswers(value) ? value : {}).filter(({ field }) => !isHidden(field));
  return members.sort((one, other) => rankOf(one) - rankOf(other));
}
