import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { connect } from "node:http2";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createTestHarness } from "wrangler";
import { freePort, quietEnv, root, startProgram } from "../support/programs.ts";

const example = join(root, "examples/rpc");
const run = (command, ...args) => execFileSync(command, args, { cwd: example, env: quietEnv, encoding: "utf8" });
const server = createTestHarness({ workers: [{ configPath: join(example, "wrangler.toml") }] });
let url: URL;
let rpc: typeof import("../../examples/rpc/src/client.ts");

beforeAll(async () => {
  const isInstalled = spawnSync("npm", ["ls", "--include=dev"], { cwd: example, env: quietEnv }).status === 0;
  if (!isInstalled) run("npm", "ci", "--include=dev", "--ignore-scripts");
  rpc = await import(join(example, "src/client.ts"));
  ({ url } = await server.listen());
});
afterAll(() => server.close());

const rest = (path, token) => fetch(new URL(path, url), { headers: { authorization: `Bearer ${token}` } });
const clientFor = (protocol, token) => rpc.libraryClient(protocol, new URL("/rpc", url).href, token);
const plain = ({ id, title, author }) => ({ id, title, author });
const [OK, CANCELLED, NOT_FOUND, PERMISSION_DENIED, RESOURCE_EXHAUSTED] = [0, 1, 5, 7, 8];
const [UNIMPLEMENTED, UNAVAILABLE, UNAUTHENTICATED] = [12, 14, 16];

it("type-checks", () => {
  expect(run("tsc", "-p", ".")).toBe("");
});

it("has the code that its .proto generates", () => {
  const folder = mkdtempSync(join(tmpdir(), "restline-rpc-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  run("npm", "run", "generate", "--", "--output", folder);
  const generated = (base) => readFileSync(join(base, "src/generated/library_pb.ts"), "utf8");
  expect(generated(folder)).toBe(generated(example));
});

describe.each(["connect", "grpc-web"])("over %s", (protocol) => {
  it("a unary call gives what REST gives", async () => {
    const book = plain(await clientFor(protocol, "demo-reader").getBook({ id: "1" }));
    expect(book.title).toBe("Emma");
    expect(await (await rest("/books/1", "demo-reader")).json()).toEqual(book);
  });

  it("a stream gives what REST gives", async () => {
    const books = await Array.fromAsync(clientFor(protocol, "demo-reader").listBooks({ author: "Jane Austen" }), plain);
    expect(books.map(({ title }) => title)).toEqual(["Emma", "Persuasion"]);
    expect(await (await rest("/books?author=Jane+Austen", "demo-reader")).json()).toEqual(books);
  });

  it("the service knows who is calling", async () => {
    expect(await clientFor(protocol, "demo-staff").getBook({ id: "4" })).toMatchObject({ id: "4" });
    await expect(clientFor(protocol, "demo-reader").getBook({ id: "4" })).rejects.toMatchObject({ code: NOT_FOUND });
    expect((await rest("/books/4", "demo-reader")).status).toBe(404);
  });

  it.each([undefined, "wrong"])("the token %s is refused", async (token) => {
    const client = clientFor(protocol, token);
    await expect(client.getBook({ id: "1" })).rejects.toMatchObject({ code: UNAUTHENTICATED });
    await expect(Array.fromAsync(client.listBooks({}))).rejects.toMatchObject({ code: UNAUTHENTICATED });
  });
});

it("answers 404 for a method that the service lacks", async () => {
  expect((await rest("/rpc/library.v1.LibraryService/BurnBook", "demo-reader")).status).toBe(404);
});

it.each(["TakeStock", "TakeStock/", "TakeStoc%6B"])("keeps a reader from %s", async (method) => {
  expect((await rest(`/rpc/library.v1.LibraryService/${method}`, "demo-reader")).status).toBe(403);
});

it("counts REST and RPC calls against one quota", async () => {
  const left = Number((await rest("/books", "demo-staff")).headers.get("x-ratelimit-remaining"));
  expect(left).toBeGreaterThan(20);
  for (let at = 0; at < left; at++) await clientFor(at % 2 ? "connect" : "grpc-web", "demo-staff").getBook({ id: "1" });

  expect((await rest("/books", "demo-staff")).status).toBe(429);
  for (const protocol of ["connect", "grpc-web"]) {
    const error = await clientFor(protocol, "demo-staff")
      .getBook({ id: "1" })
      .catch((error) => error);
    expect(error.code).toBe(UNAVAILABLE);
    expect(Number(error.metadata.get("retry-after"))).toBeGreaterThan(0);
  }
  expect((await rest("/books", "demo-reader")).status).toBe(200);
});

describe("native gRPC on Node", () => {
  const METHODS = ["GetBook", "ListBooks", "TakeStock", "LookUpBooks"];
  let grpc: typeof import("@grpc/grpc-js");
  let node: Awaited<ReturnType<typeof startProgram>>;
  let library: import("@grpc/grpc-js").Client;
  let httpUrl: string;
  let grpcAddress: string;

  beforeAll(async () => {
    const [PORT, GRPC_PORT] = await Promise.all([freePort(), freePort()]);
    httpUrl = `http://127.0.0.1:${PORT}`;
    grpcAddress = `127.0.0.1:${GRPC_PORT}`;
    node = await startProgram("npm", ["start"], {
      cwd: example,
      env: { HOST: "127.0.0.1", PORT, GRPC_PORT, READER_TOKEN: "reader", STAFF_TOKEN: "staff" },
      ready: async () => (await fetch(httpUrl)).text(),
    });
    // The client reads the .proto itself, and shares no code with the server.
    const fromExample = createRequire(join(example, "package.json"));
    grpc = fromExample("@grpc/grpc-js");
    const definition = fromExample("@grpc/proto-loader").loadSync(join(example, "proto/library.proto"));
    const { LibraryService } = grpc.loadPackageDefinition(definition).library.v1;
    library = new LibraryService(grpcAddress, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  });
  afterAll(async () => {
    library?.close();
    await node?.stop();
  });

  const restOnNode = (path, token) => rest(httpUrl + path, token);
  const titles = (books) => books.map(({ title }) => title);
  const leftOf = async (token) => Number((await restOnNode("/books", token)).headers.get("x-ratelimit-remaining"));

  function metadataFor(token) {
    const metadata = new grpc.Metadata();
    if (token) metadata.set("authorization", `Bearer ${token}`);
    return metadata;
  }

  /** Makes a whole call of any kind, and gives its status, its replies and its leading metadata. */
  async function call(method, token, requests = [{ id: "1" }], stub = library[method]) {
    const replies = [];
    const onReply = (error, reply) => error || replies.push(reply);
    const stream = stub.call(
      library,
      ...(stub.requestStream ? [] : requests),
      metadataFor(token),
      ...(stub.responseStream ? [] : [onReply]),
    );
    let headers = {};
    stream.on("metadata", (metadata) => (headers = metadata.getMap()));
    // The status holds the same as the error.
    stream.on("data", (reply) => replies.push(reply)).on("error", () => {});
    if (stub.requestStream) {
      for (const request of requests) stream.write(request);
      stream.end();
    }
    const { code, details, metadata } = await statusOf(stream);
    if (stub.responseStream && code === OK && !stream.readableEnded) await once(stream, "end");
    return { code, details, replies, headers, trailers: metadata.getMap() };
  }

  const statusOf = (stream) => new Promise((resolve) => stream.on("status", resolve));

  it("a unary call gives what REST gives, for that caller", async () => {
    const book = await (await restOnNode("/books/4", "staff")).json();
    expect(book.title).toBe("Sanditon (manuscript)");
    expect(await call("GetBook", "staff", [{ id: "4" }])).toMatchObject({ code: OK, replies: [book] });
    expect(await call("GetBook", "reader", [{ id: "4" }])).toMatchObject({ code: NOT_FOUND, replies: [] });
  });

  it("the server streams", async () => {
    const { code, replies } = await call("ListBooks", "reader", [{ author: "Jane Austen" }]);
    expect([code, titles(replies)]).toEqual([OK, ["Emma", "Persuasion"]]);
  });

  it("the client streams", async () => {
    const { code, replies } = await call("TakeStock", "staff", [{ id: "1" }, { id: "4" }, { id: "9" }]);
    expect([code, titles(replies[0].missing)]).toEqual([OK, ["Persuasion", "Frankenstein"]]);
  });

  it("both stream, and each reply comes before the next request is sent", async () => {
    const stream = library.LookUpBooks(metadataFor("reader"));
    const status = statusOf(stream);
    for (const [id, title] of Object.entries({ 1: "Emma", 2: "Persuasion", 3: "Frankenstein" })) {
      stream.write({ id });
      expect(await once(stream, "data")).toMatchObject([{ title }]);
    }
    stream.end();
    expect((await status).code).toBe(OK);
  });

  it("an error ends a stream after the replies before it", async () => {
    const { code, replies } = await call("LookUpBooks", "reader", [{ id: "1" }, { id: "4" }, { id: "2" }]);
    expect([code, titles(replies)]).toEqual([NOT_FOUND, ["Emma"]]);
  });

  it("goes on serving after a caller cancels a stream", async () => {
    const stream = library.LookUpBooks(metadataFor("reader"));
    stream.write({ id: "1" });
    await once(stream, "data");
    stream.cancel();
    expect(await once(stream, "error")).toMatchObject([{ code: CANCELLED }]);
    expect((await call("GetBook", "reader")).code).toBe(OK);
  });

  it.each(METHODS)("%s refuses a missing or wrong token", async (method) => {
    const refusal = {
      code: UNAUTHENTICATED,
      replies: [],
      trailers: { "www-authenticate": expect.stringMatching(/^Bearer/) },
    };
    expect(await call(method, undefined)).toMatchObject(refusal);
    expect(await call(method, "wrong")).toMatchObject({ ...refusal, details: expect.stringMatching(/wrong/) });
  });

  it("refuses a stream before it has sent a message", async () => {
    const stream = library.LookUpBooks(metadataFor("wrong"));
    expect(await once(stream, "error")).toMatchObject([{ code: UNAUTHENTICATED }]);
  });

  it("a mount's permission holds", async () => {
    expect(await call("TakeStock", "reader")).toMatchObject({
      code: PERMISSION_DENIED,
      details: "Only staff take stock.",
    });
  });

  it("refuses a message over 2 MiB", async () => {
    expect((await call("GetBook", "reader", [{ id: "1".repeat(2 * 1024 * 1024) }])).code).toBe(RESOURCE_EXHAUSTED);
  });

  it("a method that the service lacks is unimplemented", async () => {
    const { requestSerialize, responseDeserialize } = library.GetBook;
    const burnBook = (...rest) =>
      library.makeUnaryRequest("/library.v1.LibraryService/BurnBook", requestSerialize, responseDeserialize, ...rest);
    expect((await call("BurnBook", "reader", [{ id: "1" }], burnBook)).code).toBe(UNIMPLEMENTED);
  });

  it("answers 400 to an authority that is no host, and goes on serving", async () => {
    const session = connect(`http://${grpcAddress}`);
    onTestFinished(() => session.destroy());
    const head = { ":method": "POST", ":path": "/library.v1.LibraryService/GetBook", ":authority": "localhost:port" };
    const [headers] = await once(session.request(head).end(), "response");
    expect(headers[":status"]).toBe(400);
    expect((await call("GetBook", "reader")).code).toBe(OK);
  });

  it("counts each call once against the quota of REST, Connect and gRPC-Web", async () => {
    let left = await leftOf("staff");
    expect(left).toBeGreaterThan(20);
    for (const method of METHODS) {
      const requests = library[method].requestStream ? [{ id: "1" }, { id: "2" }] : undefined;
      expect((await call(method, "staff", requests)).headers["x-ratelimit-remaining"]).toBe(`${--left}`);
    }
    for (const protocol of ["connect", "grpc-web"]) {
      await rpc.libraryClient(protocol, `${httpUrl}/rpc`, "staff").getBook({ id: "1" });
    }
    left -= 3;
    expect(await leftOf("staff")).toBe(left);
    for (; left > 0; left--) expect((await call("GetBook", "staff")).code).toBe(OK);

    expect((await restOnNode("/books", "staff")).status).toBe(429);
    for (const method of METHODS) {
      const { code, trailers } = await call(method, "staff");
      expect([code, Number(trailers["retry-after"]) > 0]).toEqual([RESOURCE_EXHAUSTED, true]);
    }
    expect((await call("GetBook", "reader")).code).toBe(OK);
  });

  it("has logged no error and no warning", () => {
    expect(node.output()).toContain(`gRPC on ${grpcAddress}`);
    expect(node.output()).not.toMatch(/error|failed|Restline:/i);
  });
});
