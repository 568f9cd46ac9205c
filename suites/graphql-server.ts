import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buildSchema } from 'graphql';
import { createHandler } from 'graphql-http/lib/use/http';

export const schema = buildSchema(`
  scalar Date
  enum Genre { POETRY CRIME }
  interface Named { name: String! }
  union Hit = Author | Book
  input NewBook { name: String!, genre: Genre = POETRY, published: Date }

  type Author implements Named { name: String!, books(genre: Genre): [Book!]! }
  type Book implements Named { name: String!, genre: Genre, author: Author!, excerpt(words: Int, ellipsis: Boolean): String }
  type Query { authors: [Author!]!, search(text: String!): [Hit!]!, featured: Named }
  type Mutation { addBook(book: NewBook!): Book! }
`);

/** Cuts a text to a number of words, which may be negative or huge. */
export type Shorten = (text: string, words: number) => string;

function rootValue(shorten: Shorten) {
  const book = (name: string, genre: string | null) => ({
    __typename: 'Book',
    name,
    genre,
    author: (): object => author,
    excerpt: ({ words, ellipsis }: { words?: number | null; ellipsis?: boolean | null }) =>
      shorten('The tide went out and took the street with it', words ?? 5) + (ellipsis ? '...' : ''),
  });
  const shelf = [book('Low Water', 'POETRY'), book('The Ninth Pier', 'CRIME')];
  const author = {
    __typename: 'Author',
    name: 'Anonymous',
    books: ({ genre }: { genre?: string | null }) => shelf.filter((item) => !genre || item.genre === genre),
  };
  return {
    authors: [author],
    featured: author,
    search: ({ text }: { text: string }) => [author, ...shelf].filter(({ name }) => name === text),
    addBook: (args: { book: { name: string; genre: string | null } }) => book(args.book.name, args.book.genre),
  };
}

export interface Library {
  post(request: object): Promise<{ status: number; data?: unknown; errors?: { message: string }[] }>;
  close(): void;
}

/** A small GraphQL server on a free loopback port. */
export async function startLibrary(shorten: Shorten): Promise<Library> {
  const handler = createHandler({ schema, rootValue: rootValue(shorten) });
  const server = createServer((request, response) => void handler(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    async post(request) {
      const response = await fetch(`http://127.0.0.1:${port}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', accept: 'application/graphql-response+json' },
        body: JSON.stringify(request),
      });
      return { status: response.status, ...((await response.json()) as object) };
    },
    close: () => server.close().closeAllConnections(),
  };
}
