CREATE TABLE marquee_image (
  id text COLLATE "C" PRIMARY KEY,
  width integer NOT NULL,
  height integer NOT NULL,
  -- Null once it has been seen in use.
  unused_since timestamptz(3) DEFAULT CURRENT_TIMESTAMP
);

-- The foreign keys have names without "marquee_", which a backup takes for those that a config adds.

-- An image at one of its widths. The name is random, and is the secret part of its address.
CREATE TABLE marquee_image_file (
  name text COLLATE "C" PRIMARY KEY,
  image_id text COLLATE "C" NOT NULL CONSTRAINT file_of_image REFERENCES marquee_image ON DELETE CASCADE,
  width integer NOT NULL,
  length integer NOT NULL,
  UNIQUE (image_id, width)
);

-- A file is kept in pieces, so that storing, serving and restoring it never hold much of it in memory.
CREATE TABLE marquee_image_piece (
  file_name text COLLATE "C" NOT NULL CONSTRAINT piece_of_file REFERENCES marquee_image_file ON DELETE CASCADE,
  start integer NOT NULL,
  bytes bytea NOT NULL,
  PRIMARY KEY (file_name, start)
);
-- They are compressed already.
ALTER TABLE marquee_image_piece ALTER bytes SET STORAGE EXTERNAL;

ALTER TABLE movie ADD marquee_image_id text COLLATE "C" REFERENCES marquee_image;
ALTER TABLE food ADD marquee_image_id text COLLATE "C" REFERENCES marquee_image;
ALTER TABLE product ADD marquee_image_id text COLLATE "C" REFERENCES marquee_image;
CREATE INDEX marquee_movie_image_idx ON movie (marquee_image_id) WHERE marquee_image_id IS NOT NULL;
CREATE INDEX marquee_food_image_idx ON food (marquee_image_id) WHERE marquee_image_id IS NOT NULL;
CREATE INDEX marquee_product_image_idx ON product (marquee_image_id) WHERE marquee_image_id IS NOT NULL;
