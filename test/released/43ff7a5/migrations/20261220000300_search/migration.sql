-- Fields as search compares them, as in "| star wars | george lucas |": lower-case words without accents.
-- Scripts that have no spaces get one after each character.
CREATE FUNCTION marquee_search_text(VARIADIC fields text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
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
      field := regexp_replace(field, '[^[:alnum:]]+', ' ', 'g');
    END IF;
    words := words || string_to_array(field, ' ') || '|'::text;
  END LOOP;
  RETURN array_to_string(array_remove(words, ''), ' ');
END $$;

CREATE FUNCTION marquee_words(search_text text) RETURNS tsvector LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  words text[] := array_remove(string_to_array(search_text, ' '), '|');
BEGIN
  -- An index entry has a size limit.
  IF octet_length(search_text) > 2000 THEN
    words := ARRAY(SELECT left(word, 200) FROM unnest(words) word);
  END IF;
  RETURN array_to_tsvector(words);
END $$;

-- array_to_string is not immutable for every type, so a generated column cannot call it directly.
CREATE FUNCTION marquee_join(VARIADIC parts text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
  RETURN array_to_string(parts, ' ');
END $$;

-- Makes a table searchable by a list of text expressions, the first of which is a record's name.
CREATE PROCEDURE marquee_search_by(records regclass, fields text) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('ALTER TABLE %s ADD search_text text COLLATE "C" GENERATED ALWAYS AS (marquee_search_text(%s)) STORED',
    records, fields);
  -- Every search reads the whole list of pending entries, so it is kept short.
  EXECUTE format('CREATE INDEX %I ON %s USING gin (marquee_words(search_text)) WITH (gin_pending_list_limit = 1024)',
    (SELECT relname FROM pg_class WHERE oid = records) || '_search_idx', records);
END $$;

CALL marquee_search_by('category', 'name, description');
CALL marquee_search_by('movie', 'title, director, synopsis');
CALL marquee_search_by('food', 'name, code');
CALL marquee_search_by('product', 'name, sku, description');
-- People look a number up by its last groups of digits too.
CALL marquee_search_by('customer', 'marquee_join(first_name, last_name), company, marquee_join(VARIADIC tags), phone,
  marquee_join(right(phone, 10), right(phone, 7), right(phone, 4))');

-- An import finds a customer who has no phone by name.
CREATE INDEX ON customer (company, id);
CREATE INDEX ON customer (first_name, id);
