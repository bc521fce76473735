// A form holds a draft of each field: what is in its control, which need not be a valid value yet.
import { typeOf } from './field-types';
import type { KindField, Values } from './kind';

export function draftsOf(fields: KindField[], item: Values = {}): Values {
  return Object.fromEntries(
    fields.map((field) => [field.name, typeOf(field).draftOf(item[field.name] ?? undefined)]),
  );
}

export function inputNameOf(field: KindField): string {
  return typeOf(field).inputName ?? field.name;
}

export function inputOf(fields: KindField[], drafts: Values): Values {
  return Object.fromEntries(
    fields.map((field) => [inputNameOf(field), typeOf(field).inputOf(drafts[field.name])]),
  );
}

export function changedFields(fields: KindField[], before: Values, after: Values): KindField[] {
  return fields.filter(
    (field) => JSON.stringify(inputOf([field], before)) !== JSON.stringify(inputOf([field], after)),
  );
}
