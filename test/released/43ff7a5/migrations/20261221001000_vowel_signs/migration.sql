-- The vowel signs of South and Southeast Asian scripts are no letters to Unicode, but they tell words apart.
CREATE OR REPLACE FUNCTION marquee_search_text(VARIADIC fields text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  field text COLLATE "und-x-icu";
  words text[] := '{|}';
BEGIN
  FOREACH field IN ARRAY fields LOOP
    IF octet_length(field) = length(field) THEN
      -- The apostrophe has no counterpart, and so is dropped.
      field := translate(lower(field COLLATE "C"), E' ,.-\n\r\t!"#$%&()*+/:;<=>?@[\\]^_`{|}~''', repeat(' ', 35));
    ELSIF field IS NOT NULL THEN
      field := lower(normalize(translate(field, '™®©´', '   '), NFKD));
      field := regexp_replace(field, '[''’ʼ\u00ad\u0300-\u036f\u0591-\u05c7\u064b-\u065f]', '', 'g');
      field := replace(replace(replace(replace(field, 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th');
      field := normalize(translate(field, 'øłđðıħς', 'olddihσ'), NFC);
      field := regexp_replace(field, '[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\U00020000-\U0003ffff]', ' \& ', 'g');
      field := regexp_replace(field, '[^[:alnum:]\u0900-\u0963\u0981-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u0eb1-\u0ecd\u0f71-\u0fbc\u102b-\u103e\u17b6-\u17d3]+', ' ', 'g');
    END IF;
    words := words || string_to_array(field, ' ') || '|'::text;
  END LOOP;
  RETURN array_to_string(array_remove(words, ''), ' ');
END $$;

-- Writing a searched column works the text out anew. The records do not change, so they keep their versions.
DO $$
DECLARE
  records text;
  name text;
BEGIN
  FOR records, name IN VALUES ('category', 'name'), ('movie', 'title'), ('food', 'name'), ('product', 'name'), ('customer', 'company') LOOP
    EXECUTE format($refill$
      ALTER TABLE %1$I DISABLE TRIGGER next_version, DISABLE TRIGGER log_update;
      UPDATE %1$I SET %2$I = %2$I WHERE search_text ~ '[\u0900-\u17ff]';
      ALTER TABLE %1$I ENABLE TRIGGER next_version, ENABLE TRIGGER log_update
    $refill$, records, name);
  END LOOP;
END $$;
