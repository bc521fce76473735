// What only the person can tell about a file.

export interface Choices {
  /** Fields by the heading of their column. An empty one ignores the column. */
  columns: Record<string, string>;
  /** Values by the field that no column gives. */
  defaults: Record<string, string>;
  /** By the name of the import route's option. */
  readings: Record<string, string>;
}

export const NO_CHOICES: Choices = { columns: {}, defaults: {}, readings: {} };

export interface StepProps {
  choices: Choices;
  onChange(choices: Choices): void;
}

export function withChoice(choices: Choices, group: keyof Choices, name: string, value: string): Choices {
  return { ...choices, [group]: { ...choices[group], [name]: value } };
}

export function optionsOf({ columns, defaults, readings }: Choices): string[][] {
  const given = (group: Record<string, string>): string[][] =>
    Object.entries(group).filter(([, value]) => value.trim());
  return [
    ...Object.entries(columns).map((pair) => ['map', pair.join('=')]),
    ...given(defaults).map((pair) => ['default', pair.join('=')]),
    ...given(readings),
  ];
}
