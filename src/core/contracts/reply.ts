export interface ReplyOptions {
  status?: number;
  headers?: HeadersInit;
}

/** Data that is still to be rendered, with the status and headers to send it under. */
export class Reply<Data = unknown> {
  declare readonly data: Data;
  declare readonly options: ReplyOptions;

  constructor(data: Data, options: ReplyOptions) {
    this.data = data;
    this.options = options;
  }
}

/**
 * Gives a handler's result a status or headers. The data is still rendered by negotiation.
 *
 * @example
 * return reply(book, { status: 201, headers: { location: ctx.urlFor("book", { id: book.id }) } });
 */
export function reply<Data>(data: Data, options?: ReplyOptions): Reply<Data> {
  return new Reply(data, options ?? {});
}
