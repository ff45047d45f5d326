import { createApi } from "restline";
import { cursorPagination, memoryRepository, offsetPagination, pagePagination, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";

function shelf(pagination) {
  const api = createApi({ limits: { url: 400 } });
  resource(api, "/books", {
    name: "books",
    repository: memoryRepository({ rows: [1, 2, 3].map((id) => ({ id, code: `a:${id}/%2C` })) }),
    serializer: serializer({ id: integer({ readOnly: true }), code: string() }),
    filters: ["code"],
    pagination: pagination({ size: 1 }),
  });
  return api;
}

const codes = (count) => Array.from({ length: count }, (_, at) => `a:${at + 1}/%252C`).join();

test.each([pagePagination, offsetPagination, cursorPagination])(
  "with %o, the links of a long query are short enough to be followed",
  async (pagination) => {
    const api = shelf(pagination);
    const ids = [];
    for (let url = `/books?code__in=${codes(25)}`; url; ) {
      const { status, body } = await read(api, url);
      expect(status).toBe(200);
      ids.push(body.results[0].id);
      url = body.next;
    }
    expect(ids).toEqual([1, 2, 3]);
  },
);

test("a link that fits holds no comma", async () => {
  const { headers } = await read(shelf(pagePagination), `/books?code__in=${codes(3)}`);
  expect(headers.get("link")).toMatch(/^<[^,]+page=2>; rel="next"$/);
});
