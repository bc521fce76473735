import type { ReactNode } from 'react';
import { useQuery } from 'urql';
import { facetQuery } from '../model/operations';
import { Badges } from '../ui/badges';
import { Chip } from '../ui/chip';
import { Combobox } from '../ui/combobox';
import { splitAtCommas } from '../ui/format';
import type { EditorProps, FieldType } from './field-type';

/** What is typed counts too, whether or not Enter has been pressed. */
interface Draft {
  tags: string[];
  text: string;
}

const SUGGESTED = 8;
const allOf = ({ tags, text }: Draft): string[] => [...new Set([...tags, ...splitAtCommas(text)])];

export const tags: FieldType<string[], Draft> = {
  operators: ['in', 'not'],
  show: (value) => value.length > 0 && <Badges labels={value} />,
  draftOf: (value = []) => ({ tags: value, text: '' }),
  inputOf: allOf,
  Editor: TagsEditor,
};

function TagsEditor({ control, field, draft, onChange }: EditorProps<Draft>): ReactNode {
  const [{ data }] = useQuery({ query: facetQuery(field), pause: !field.facet });
  const typed = draft.text.trim().toLowerCase();
  const suggestions = (data?.list.facets.values ?? [])
    .filter(({ value }) => !draft.tags.includes(value) && value.toLowerCase().includes(typed))
    .slice(0, SUGGESTED)
    .map(({ value }) => ({ id: value, label: value }));
  return (
    <>
      <Combobox
        control={{ ...control, placeholder: 'Add a tag' }}
        suggestions={suggestions}
        text={draft.text}
        onText={(text) => onChange({ ...draft, text })}
        onPick={({ label }) => onChange({ tags: [...draft.tags, label], text: '' })}
        onEnter={() => onChange({ tags: allOf(draft), text: '' })}
      />
      <div className="chips">
        {draft.tags.map((tag) => (
          <Chip
            key={tag}
            name={tag}
            onRemove={() => onChange({ ...draft, tags: draft.tags.filter((each) => each !== tag) })}
          >
            {tag}
          </Chip>
        ))}
      </div>
    </>
  );
}
