// The ceiling for an answer from the database: node:http, pg, and one prepared statement that returns JSON.
// It knows no GraphQL, and takes the name of a statement in place of a query.
import { createServer } from 'node:http';
import pg from 'pg';

const FOOD = 'f.id, f.name, f.calories, f.protein';
const STATEMENTS = {
  byId: `SELECT row_to_json(found) FROM (SELECT ${FOOD} FROM food f WHERE id = $1) found`,
  page: `SELECT json_build_object('nodes', json_agg(found)) FROM (
    SELECT ${FOOD}, (SELECT json_build_object('name', name) FROM category WHERE id = f.category_id) AS category,
      array_to_json(ARRAY(
        SELECT json_build_object('label', label, 'grams', grams) FROM measure WHERE food_id = f.id ORDER BY position
      )) AS measures
    FROM food f WHERE id >= $1 ORDER BY id LIMIT 50) found`,
  filtered: `SELECT json_build_object('totalCount', (SELECT count(*) FROM food WHERE protein >= $1), 'nodes', json_agg(found))
    FROM (SELECT ${FOOD} FROM food f WHERE protein >= $1 ORDER BY name, id LIMIT 20) found`,
  create: `INSERT INTO movie (title, director) VALUES ($1, 'Someone')
    RETURNING json_build_object('title', title, 'director', director)`,
};

const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  types: { getTypeParser: () => String },
});
const server = createServer((request, response) => {
  let body = '';
  request.on('data', (chunk) => {
    body += chunk;
  });
  request.on('end', async () => {
    const { query: name, variables } = JSON.parse(body);
    const { rows } = await pool.query({
      name,
      text: STATEMENTS[name],
      values: Object.values(variables),
      rowMode: 'array',
    });
    response.setHeader('content-type', 'application/json').end(`{"data":{"answer":${rows[0][0]}}}`);
  });
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
