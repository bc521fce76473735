import { useEffect, useEffectEvent } from 'react';

/** Takes a file that is dropped anywhere on the page, but for a control that takes files itself. */
export function useDroppedFile(isWanted: boolean, onFile: (file: File) => void): void {
  const take = useEffectEvent(onFile);
  useEffect(() => {
    if (!isWanted) return;
    const listening = new AbortController();
    const handle = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files') || (event.target as Element).matches('[type=file]'))
        return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      if (file && event.type === 'drop') take(file);
    };
    addEventListener('dragover', handle, listening);
    addEventListener('drop', handle, listening);
    return () => listening.abort();
  }, [isWanted]);
}
