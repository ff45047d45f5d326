// Runs in a process of its own, with a small heap. It prints the answer to the case that is named, and its most memory.
import { createHash } from "node:crypto";
import { createApi } from "../../src/index.ts";
import { multipartParser, streamBody } from "../../src/parsers/index.ts";
import { integer, list, serializer } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";

const UPLOAD = 100_000_000;
let mostBytes = 0;

/** Each chunk is a view of a buffer of its own, as a server's reads are. */
function chunks(total, size) {
  let left = total;
  const pull = (controller) => {
    if (!left) return controller.close();
    const length = Math.min(size, left);
    controller.enqueue(new Uint8Array(65_536).fill(32).subarray(0, length));
    left -= length;
    if (left % 97 === 0) mostBytes = Math.max(mostBytes, process.memoryUsage().arrayBuffers);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

const api = createApi({ limits: { upload: UPLOAD } });
api.post("/stream", async (ctx) => {
  const hash = createHash("md5");
  let size = 0;
  for await (const chunk of streamBody(ctx)) size += hash.update(chunk) && chunk.length;
  return size;
});
api.post("/bytes", async (ctx) => (await ctx.bytes()).length);
api.post(
  "/list",
  { body: serializer({ all: list(integer({ validate: async () => undefined })) }) },
  ({ body }) => body.all.length,
);
api.post("/form", { parsers: [multipartParser()], limits: { upload: 1000 } }, (ctx) => ctx.data());

const cases = {
  upload: () => ["/stream", chunks(UPLOAD, 65_536)],
  "one byte more": () => ["/stream", chunks(UPLOAD + 1, 65_536)],
  "one-byte chunks": () => ["/bytes", chunks(30_000, 1)],
  "async validators": () => ["/list", { all: Array(500_000).fill(1) }],
  "a form over its limit": () => ["/form", { a: new File([new Uint8Array(300_000)], "a"), b: "b" }],
};
const [path, body] = cases[process.argv[2]]();
const answer = await testClient(api).post(path, { body });
console.log(JSON.stringify({ status: answer.status, body: answer.body, megabytes: mostBytes / 1e6 }));
