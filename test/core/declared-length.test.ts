// Content-Length only says how much room to make. What counts is the bytes that arrive.
import { createApi } from "restline";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

const utf8 = (text) => new TextEncoder().encode(text);

async function writeAll(writable, parts, isBroken) {
  const writer = writable.getWriter();
  for (const part of parts) await writer.write(utf8(part));
  await (isBroken ? writer.abort(new Error("lost")) : writer.close());
}

function piped({ readable, writable }, parts, isBroken) {
  writeAll(writable, parts, isBroken).catch(() => {});
  return readable;
}

function pulled(type, parts, isBroken) {
  const left = [...parts];
  return new ReadableStream({
    type,
    pull(controller) {
      if (left.length) controller.enqueue(utf8(left.shift()));
      else if (isBroken) controller.error(new Error("lost"));
      else controller.close();
    },
  });
}

const streams = {
  "the runtime's own stream": (parts, isBroken) => piped(new IdentityTransformStream(), parts, isBroken),
  "a transform stream": (parts, isBroken) => piped(new TransformStream(), parts, isBroken),
  "an app's stream": (parts, isBroken) => pulled(undefined, parts, isBroken),
  "an app's stream of bytes": (parts, isBroken) => pulled("bytes", parts, isBroken),
};

function post(body, length, limit = 1_000_000) {
  const api = createApi({ limits: { body: limit } });
  api.post("/", async (ctx) => ({ text: new TextDecoder().decode(await ctx.bytes()) }));
  return read(api, "/", { method: "POST", body, headers: { "content-length": `${length}` } });
}

describe.each(Object.entries(streams))("%s", (_, streamOf) => {
  test.each([1, 3, 5, 6, 7, 100, 40_000, 2.5, -1, "many"])(
    "is read whole when it declares %s bytes",
    async (length) => {
      expect((await post(streamOf(["abc", "def"]), length)).body).toEqual({ text: "abcdef" });
    },
  );

  test("is read whole when far more comes than it declares", async () => {
    const parts = ["a", "b", "c"].map((letter) => letter.repeat(50_000));
    expect((await post(streamOf(parts), 10)).body).toEqual({ text: parts.join("") });
  });

  test("is empty when it declares bytes and has none", async () => {
    expect((await post(streamOf([]), 10)).body).toEqual({ text: "" });
  });

  test("is refused when what follows the declared bytes passes the limit", async () => {
    expect((await post(streamOf(["abc", "def"]), 3, 5)).status).toBe(413);
  });

  test.each([3, 6])("is refused when it breaks off after 3 of %i bytes", async (length) => {
    expect((await post(streamOf(["abc"], true), length)).body.code).toBe("incomplete_body");
  });
});

test("a body that passes the limit and then stalls is refused at once", async () => {
  const { readable, writable } = new IdentityTransformStream();
  const writer = writable.getWriter();
  for (const part of ["abcd", "efgh"]) writer.write(utf8(part)).catch(() => {});
  expect((await post(readable, 3, 5)).status).toBe(413);
});
