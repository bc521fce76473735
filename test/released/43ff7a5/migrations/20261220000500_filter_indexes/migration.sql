-- The numbers and dates that lists are most often filtered and sorted by. A count can then read an index alone.
CREATE INDEX ON food (calories);
CREATE INDEX ON food (protein);
CREATE INDEX ON food (fat);
CREATE INDEX ON food (carbohydrate);
CREATE INDEX ON movie (rating);
CREATE INDEX ON movie (release_date);
