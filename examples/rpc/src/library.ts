// The domain. It knows neither HTTP nor Protocol Buffers.

export interface Member {
  id: string;
  staff: boolean;
}

export interface Book {
  id: string;
  title: string;
  author: string;
}

const shelves: readonly { book: Book; staffOnly?: boolean }[] = [
  { book: { id: "1", title: "Emma", author: "Jane Austen" } },
  { book: { id: "2", title: "Persuasion", author: "Jane Austen" } },
  { book: { id: "3", title: "Frankenstein", author: "Mary Shelley" } },
  { book: { id: "4", title: "Sanditon (manuscript)", author: "Jane Austen" }, staffOnly: true },
];

export function findBook(member: Member, id: string): Book | undefined {
  return listBooks(member).find((book) => book.id === id);
}

export async function missingBooks(member: Member, seen: AsyncIterable<{ id: string }>): Promise<Book[]> {
  const missing = new Map(listBooks(member).map((book) => [book.id, book]));
  for await (const { id } of seen) missing.delete(id);
  return [...missing.values()];
}

export function listBooks(member: Member, author?: string): Book[] {
  return shelves
    .filter(({ book, staffOnly }) => (member.staff || !staffOnly) && (!author || book.author === author))
    .map(({ book }) => book);
}
