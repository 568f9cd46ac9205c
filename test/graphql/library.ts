/** A small schema with most of the type system in it. */
export const LIBRARY = `
  scalar Date
  directive @cached(seconds: Int!) repeatable on FIELD | QUERY | VARIABLE_DEFINITION | FRAGMENT_DEFINITION
  enum Genre { POETRY CRIME ESSAY @deprecated }
  interface Node { id: ID! }
  interface Work implements Node { id: ID! title: String }
  interface Unused implements Node { id: ID! note: String }
  union Hit = Book | Author
  input Filter { genre: Genre, year: Int! = 2000, and: [Filter!], not: Filter, after: Date }
  input Key @oneOf { id: ID, isbn: String, within: Key }
  input NewBook { title: String!, price: Float, tags: [[String!]] }
  type Book implements Work & Node {
    id: ID!  title: String!  rank: Float!  author: Author  sequel: Book  old: Int @deprecated
    reviews(first: Int, stars: Int): [Review!]!
  }
  type Review { text(limit: Int, plain: Boolean): String  by: Author }
  type Author implements Node { id: ID!  name: String  rank: String!  books(filter: Filter): [Book]  sales(since: Date!): Sales }
  type Sales { total: Int }
  type Query {
    version: String  author(id: ID!): Author  book(key: Key!): Book  node(id: ID!): Node  unused: Unused
    search(text: String!, limit: Int! = 10): [Hit!]!  works: [Work]  releasedOn(day: Date!): [Book]
  }
  type Mutation { addBook(book: NewBook!): Book  reset(hard: Boolean): Boolean }
  type Subscription { added(genre: Genre): Book  ticks: Int }
`;
