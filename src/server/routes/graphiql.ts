import { type RoutedRequest, send } from '../http/route.js';

export const EXAMPLES = [
  `# Press the run button, or Ctrl+Enter. The other tabs hold more examples.
query HighProteinCheese {
  foods(
    where: { name: { startsWith: "cheese" }, protein: { gte: 25 } }
    orderBy: [{ field: PROTEIN, direction: DESC }]
    first: 5
  ) {
    totalCount
    nodes { name protein category { name } measures { label grams calories } }
    pageInfo { hasNextPage endCursor }
  }
}
`,
  `query MoviesByFilter {
  movies(filter: "contains(Director,'Lucas') and startswith(Title,'S')") {
    nodes { title director releaseDate }
  }
}
`,
  `# To write, first put your key under Headers, below: {"Authorization": "Bearer KEY"}
# Then empty the title and the director, to see field errors.
mutation AddMovie {
  createMovie(input: { title: "Metropolis", director: "Fritz Lang", releaseDate: "1927-01-10" }) {
    id
    version
  }
}
`,
];

export async function sendGraphiql({ response }: RoutedRequest): Promise<void> {
  // The page holds all its scripts, so it needs no internet. That is megabytes, so it loads on first use.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const page = renderGraphiQL({
    title: 'Marquee GraphiQL',
    defaultTabs: EXAMPLES.map((query) => ({ query })),
  });
  send(response, 200, 'text/html; charset=utf-8', page, {
    'x-frame-options': 'DENY',
    vary: 'Origin, Accept',
  });
}
