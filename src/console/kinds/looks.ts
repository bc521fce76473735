// The little that the console knows of built-in kinds beyond what `Query.kinds` says.
import { nameOf } from '../messaging/customer-name';

interface Look {
  titleFields?: string[];
  titleOf?(record: Record<string, unknown>): string;
  /** A number that the server works out for each of its parts. */
  partTotal?: { name: string; label: string };
}

export const LOOKS: Record<string, Look | undefined> = {
  Customer: { titleFields: ['firstName', 'lastName', 'company'], titleOf: nameOf },
  Food: { partTotal: { name: 'calories', label: 'Calories' } },
};
