import type { DescMethod } from "@bufbuild/protobuf";
import { Code, ConnectError, type ConnectRouter, createContextKey } from "@connectrpc/connect";
import { LibraryService } from "./generated/library_pb.ts";
import { type Book, findBook, listBooks, type Member, missingBooks } from "./library.ts";

export const RPC_PREFIX = "/rpc";

/** The member whom the api's guards let through. */
export const caller = createContextKey<Member>({ id: "", staff: false });

/** The service's methods, for every protocol. */
export function libraryRoutes(router: ConnectRouter): ConnectRouter {
  return router.service(LibraryService, {
    getBook: ({ id }, { values }) => requireBook(values.get(caller), id),
    async *listBooks({ author }, { values }) {
      yield* listBooks(values.get(caller), author);
    },
    takeStock: async (seen, { values }) => ({ missing: await missingBooks(values.get(caller), seen) }),
    async *lookUpBooks(requests, { values }) {
      for await (const { id } of requests) yield requireBook(values.get(caller), id);
    },
  });
}

/** Where a method is in the api. */
export function rpcPath(method: DescMethod): string {
  return `${RPC_PREFIX}/${method.parent.typeName}/${method.name}`;
}

function requireBook(member: Member, id: string): Book {
  const book = findBook(member, id);
  if (!book) throw new ConnectError("No such book.", Code.NotFound);
  return book;
}
