-- Text that people read names an ICU collation, so it sorts alike whatever the server's locale.

-- A TypeID: the prefix, then 48 bits of time and 80 random bits in base 32. Serves plain SQL inserts.
CREATE FUNCTION marquee_id(prefix text) RETURNS text LANGUAGE sql VOLATILE AS $$
  WITH seed AS MATERIALIZED (
    SELECT B'00' || (extract(epoch FROM clock_timestamp()) * 1000)::bigint::bit(48)
      || ('x7' || right(replace(gen_random_uuid()::text, '-', ''), 19))::bit(80) AS bits
  )
  SELECT prefix || '_' || string_agg(
    substr('0123456789abcdefghjkmnpqrstvwxyz', substring(bits FROM n * 5 + 1 FOR 5)::bit(5)::int + 1, 1), '' ORDER BY n)
  FROM seed, generate_series(0, 25) n
$$;

-- In a trigger, so that `ifVersion` also notices a change made in plain SQL.
CREATE FUNCTION marquee_next_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.version := OLD.version + 1;
  NEW.updated_at := clock_timestamp();
  RETURN NEW;
END $$;

-- Gives a table what every kind of record needs.
CREATE PROCEDURE marquee_keep_records(records regclass) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE INDEX ON %s (created_at, id)', records);
  EXECUTE format('CREATE TRIGGER next_version BEFORE UPDATE ON %s FOR EACH ROW EXECUTE FUNCTION marquee_next_version()', records);
END $$;

CREATE TABLE category (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('cat') CHECK (id LIKE 'cat\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  name text COLLATE "und-x-icu" NOT NULL,
  description text COLLATE "und-x-icu"
);
CREATE UNIQUE INDEX category_name_key ON category (lower(name));
CALL marquee_keep_records('category');

CREATE TABLE movie (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('mov') CHECK (id LIKE 'mov\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  title text COLLATE "und-x-icu" NOT NULL,
  director text COLLATE "und-x-icu" NOT NULL,
  release_date date,
  runtime_minutes integer,
  rating double precision CHECK (rating BETWEEN 0 AND 10),
  synopsis text COLLATE "und-x-icu",
  category_id text COLLATE "C" REFERENCES category
);
CREATE INDEX ON movie (title, id);
CREATE INDEX ON movie (category_id, created_at, id);
CALL marquee_keep_records('movie');

CREATE TABLE food (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('food') CHECK (id LIKE 'food\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  name text COLLATE "und-x-icu" NOT NULL,
  code text COLLATE "und-x-icu" UNIQUE,
  calories double precision,
  protein double precision,
  fat double precision,
  carbohydrate double precision,
  category_id text COLLATE "C" REFERENCES category
);
CREATE INDEX ON food (name, id);
CREATE INDEX ON food (category_id, created_at, id);
CALL marquee_keep_records('food');

CREATE TABLE measure (
  food_id text COLLATE "C" NOT NULL REFERENCES food ON DELETE CASCADE,
  position integer NOT NULL,
  label text COLLATE "und-x-icu" NOT NULL,
  grams double precision NOT NULL CHECK (grams > 0),
  PRIMARY KEY (food_id, position)
);

CREATE TABLE product (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('prod') CHECK (id LIKE 'prod\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  sku text COLLATE "und-x-icu" NOT NULL UNIQUE,
  name text COLLATE "und-x-icu" NOT NULL,
  price numeric(19, 4) NOT NULL CHECK (price >= 0),
  currency text COLLATE "und-x-icu" NOT NULL DEFAULT 'USD',
  actual_cost numeric(19, 4),
  stock integer NOT NULL DEFAULT 0,
  description text COLLATE "und-x-icu",
  category_id text COLLATE "C" REFERENCES category
);
CREATE INDEX ON product (name, id);
CREATE INDEX ON product (price, id);
CREATE INDEX ON product (category_id, created_at, id);
CALL marquee_keep_records('product');

CREATE TABLE customer (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('cus') CHECK (id LIKE 'cus\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  company text COLLATE "und-x-icu",
  first_name text COLLATE "und-x-icu",
  last_name text COLLATE "und-x-icu",
  phone text COLLATE "und-x-icu" UNIQUE,
  start_date date,
  tags text[] NOT NULL DEFAULT ARRAY[]::text[],
  CHECK (num_nonnulls(company, first_name, last_name) > 0)
);
CREATE INDEX ON customer (last_name, id);
CALL marquee_keep_records('customer');

CREATE TABLE api_key (
  hash text PRIMARY KEY,
  name text NOT NULL,
  scopes text[] NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  revoked_at timestamptz(3)
);
CREATE UNIQUE INDEX api_key_live_name_key ON api_key (name) WHERE revoked_at IS NULL;

CREATE TABLE setup_step (name text PRIMARY KEY);
