import { createApi, HttpError } from "restline";
import { createClient } from "restline/client";
import { ndjsonRenderer, sseRenderer } from "restline/renderers";
import { describe, expect, test, vi } from "vitest";

describe.for([sseRenderer, ndjsonRenderer])("a stream from %o", (renderer) => {
  function streamOf(handler) {
    const api = createApi();
    api.post("/words", { renderers: [renderer()] }, handler);
    // One byte at a time, so that lines and characters are cut.
    const fetch = async (request) => {
      const response = await api.fetch(request);
      const transform = (chunk, queue) => {
        for (const byte of chunk) queue.enqueue(Uint8Array.of(byte));
      };
      return new Response(response.body.pipeThrough(new TransformStream({ transform })), response);
    };
    return createClient({ baseUrl: "https://api.test", fetch }).stream("POST", "/words");
  }

  test("gives each item, and throws a problem that comes on the way", async () => {
    const sent = [{ word: "größer\n\ndata: 1" }, null, { problem: "none" }];
    const items = streamOf(async function* () {
      yield* sent;
      throw new HttpError(409, { code: "out_of_words" });
    });
    for (const value of sent) expect((await items.next()).value).toEqual(value);
    await expect(items.next()).rejects.toMatchObject({ status: 409, problem: { code: "out_of_words" } });
  });

  test("ends the request when the loop is left", async () => {
    const ended = vi.fn();
    const items = streamOf(async function* () {
      try {
        while (true) yield 1;
      } finally {
        ended();
      }
    });
    for await (const _ of items) break;
    await vi.waitFor(() => expect(ended).toHaveBeenCalled());
  });
});
