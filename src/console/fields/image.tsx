import { ImageIcon, ImagePlus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { uploadImage } from '../api/files';
import { useUnsaved } from '../unsaved';
import type { EditorProps, FieldType } from './field-type';

export interface Image {
  id: string;
  url: string;
}

/** From this origin, which is the only one that the page may load from, whatever the public address is. */
const nearby = ({ url }: Image): string => `images/${url.split('/').at(-1)}`;

export function Thumbnail({ image }: { image?: Image | null }): ReactNode {
  return (
    <span className="thumbnail">
      {image ? <img src={nearby(image)} alt="" loading="lazy" /> : <ImageIcon />}
    </span>
  );
}

export const image: FieldType<Image, Image | null> = {
  operators: ['empty', 'filled'],
  show: (value, { field }) => <img className="picture" src={nearby(value)} alt={field.label} />,
  draftOf: (value) => (value ? { id: value.id, url: value.url } : null),
  inputOf: (draft) => draft?.id ?? null,
  Editor: ImageEditor,
};

function ImageEditor({ control, field, draft, onChange }: EditorProps<Image | null>): ReactNode {
  const [isUploading, setUploading] = useState(false);
  const [fault, setFault] = useState<string>();
  useUnsaved(isUploading);

  async function upload(input: HTMLInputElement): Promise<void> {
    const file = input.files?.[0];
    if (!file) return;
    // The form would otherwise be saved without it.
    input.setCustomValidity('Wait for the upload to end.');
    setUploading(true);
    setFault(undefined);
    await uploadImage(file).then(
      ({ id, url }) => onChange({ id, url }),
      ({ message }: Error) => setFault(message),
    );
    setUploading(false);
    input.setCustomValidity('');
    input.value = '';
  }

  return (
    <>
      <div className="drop-zone" aria-busy={isUploading}>
        {draft ? <img className="picture" src={nearby(draft)} alt="" /> : <ImagePlus />}
        <small>
          {isUploading ? 'Uploading…' : draft ? 'Choose or drop another' : 'Choose a photo, or drop one here'}
        </small>
        <input
          {...control}
          type="file"
          accept="image/*"
          onChange={({ currentTarget }) => upload(currentTarget)}
        />
      </div>
      {fault && (
        <p className="error" role="alert">
          {fault}
        </p>
      )}
      {draft && (
        <button type="button" className="quiet" onClick={() => onChange(null)}>
          Remove {field.label.toLowerCase()}
        </button>
      )}
    </>
  );
}
