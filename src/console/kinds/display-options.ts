// The little that the console knows of built-in kinds beyond what `Query.kinds` says.
import { nameOf } from '../messaging/customer-name';

interface DisplayOptions {
  titleFields?: string[];
  titleOf?(record: Record<string, unknown>): string;
  /** A number that the server works out for each of its parts. */
  partTotal?: { name: string; label: string };
}

export const DISPLAY_OPTIONS: Record<string, DisplayOptions | undefined> = {
  Customer: { titleFields: ['firstName', 'lastName', 'company'], titleOf: nameOf },
  Food: { partTotal: { name: 'calories', label: 'Calories' } },
};
