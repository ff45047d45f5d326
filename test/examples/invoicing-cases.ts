import { expect, test } from "vitest";

const line = (description, more = {}) => ({ description, quantity: 3, unitPrice: "12.50", ...more });
const manyLines = (length) => Array.from({ length }, (_, at) => line(`Line ${at}`));
const pointers = ({ status, body }) => [status, body.errors?.map(({ pointer }) => pointer)];
const statuses = (answers) => answers.map(({ status }) => status).sort();

/** What the invoicing API does on any database. `send(path, init)` gives its response. */
export function invoicingCases(send) {
  const client = (token?) => async (request, data?, headers?) => {
    const [method, path] = request.split(" ");
    const response = await send(`/v1${path}`, {
      method,
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: JSON.stringify(data),
    });
    const text = await response.text();
    return { status: response.status, etag: response.headers.get("etag"), body: text && JSON.parse(text) };
  };
  const [north, south] = [client("demo-north"), client("demo-south")];
  let references = 0;

  const addCustomer = async (as, name = "Ann") => (await as("POST /customers", { name, email: "a@example.com" })).body;
  const addTag = async (as, name = "feed") => (await as("POST /tags", { name })).body;
  const draft = async (values = {}, as = north) => ({
    reference: `R-${++references}`,
    customer: (await addCustomer(as)).id,
    tags: [],
    lines: [line("Hay")],
    ...values,
  });
  async function addInvoice(values?, as = north) {
    const made = await as("POST /invoices", await draft(values, as));
    expect(made.status).toBe(201);
    return { ...made, path: `/invoices/${made.body.id}` };
  }

  test("shows an organisation its monthly quota", async () => {
    const [{ body }, other] = [await north("GET /usage"), await south("GET /usage")];
    await north("GET /tags");
    expect(body).toMatchObject({ limit: 100_000, resetsAt: expect.stringMatching(/-01T00:00:00.000Z$/) });
    expect([(await north("GET /usage")).body.used, (await south("GET /usage")).body]).toEqual([
      body.used + 1,
      other.body,
    ]);
  });

  test("asks for a good token", async () => {
    for (const path of ["/customers", "/tags", "/invoices"])
      expect(statuses([await client()(`GET ${path}`), await client("other")(`GET ${path}`)])).toEqual([401, 401]);
  });

  test("tells the caller of its limit of 6,000 requests", async () => {
    const response = await send("/v1/tags", { headers: { authorization: "Bearer demo-north" } });
    await response.text();
    expect(response.headers.get("x-ratelimit-limit")).toBe("6000");
  });

  test("writes an invoice with its lines and tags, and works out id, status and total itself", async () => {
    const [customer, tag] = [await addCustomer(north), await addTag(north)];
    const id = expect.any(Number);
    expect([customer, tag]).toEqual([
      { id, name: "Ann", email: "a@example.com" },
      { id, name: "feed" },
    ]);
    const lines = [line("Hay"), line("Salt", { quantity: 1, unitPrice: "0.05" })];
    const sent = { reference: "2026-0007", customer: customer.id, tags: [tag.id], lines };
    const { body, path } = await addInvoice({ ...sent, id: 9000, status: "sent", total: "1.00" });
    expect(body).toEqual({
      ...sent,
      id,
      status: "draft",
      total: "37.55",
      lines: lines.map((each) => ({ id, ...each })),
    });
    expect(body.id).not.toBe(9000);
    expect((await north(`GET ${path}`)).body).toEqual(body);
    expect((await north(`GET ${path}?expand=customer,tags`)).body).toEqual({ ...body, customer, tags: [tag] });
  });

  test("shows each organisation its own rows alone", async () => {
    const tag = await addTag(north);
    const { body, path } = await addInvoice({ tags: [tag.id] });
    for (const own of [path, `/customers/${body.customer}`, `/tags/${tag.id}`]) {
      const answers = [await south(`GET ${own}`), await south(`PATCH ${own}`, {}), await south(`DELETE ${own}`)];
      expect(statuses(answers)).toEqual([404, 404, 404]);
      expect((await south(`GET ${own.replace(/\/\d+$/, "")}`)).body).toMatchObject({ count: 0, results: [] });
    }
    expect((await south(`POST ${path}/send`)).status).toBe(404);
    expect((await north(`GET ${path}`)).body).toEqual(body);
  });

  test("keeps a customer that has invoices", async () => {
    const { body, path } = await addInvoice({ tags: [(await addTag(north)).id] });
    expect((await north(`DELETE /customers/${body.customer}`)).status).toBe(409);
    expect((await north(`DELETE ${path}`)).status).toBe(204);
    expect((await north(`DELETE /customers/${body.customer}`)).status).toBe(204);
  });

  test("refuses a third decimal", async () => {
    const sent = await draft({ lines: [line("Hay", { unitPrice: "1.005" })] });
    expect(pointers(await north("POST /invoices", sent))).toEqual([422, ["/lines/0/unitPrice"]]);
  });

  test("takes 1 to 200 lines", async () => {
    const { body, path } = await addInvoice({ lines: manyLines(200) });
    expect(body).toMatchObject({ lines: manyLines(200), total: "7500.00" });
    const lines = body.lines.toReversed();
    expect((await north(`PATCH ${path}`, { lines })).body.lines).toEqual(lines);
    for (const length of [0, 201])
      expect(pointers(await north("POST /invoices", await draft({ lines: manyLines(length) })))).toEqual([
        422,
        ["/lines"],
      ]);
    expect(pointers(await north("POST /invoices", await draft({ lines: undefined })))).toEqual([422, ["/lines"]]);
  });

  test("replaces the lines, and never touches those of another invoice", async () => {
    const { body, path } = await addInvoice({ lines: [line("Hay"), line("Oats")] });
    const other = await addInvoice({}, south);
    const kept = { ...body.lines[1], description: "Hay", quantity: 1 };
    const lines = [line("New"), kept, line("Taken", { id: other.body.lines[0].id })];
    const after = (await north(`PUT ${path}`, { ...body, lines })).body;
    expect(after.lines).toMatchObject([line("New"), kept, line("Taken")]);
    for (const { id } of [body.lines[0], other.body.lines[0]])
      expect(after.lines.map((each) => each.id)).not.toContain(id);
    expect((await south(`GET ${other.path}`)).body).toEqual(other.body);
  });

  test("holds a reference unique in its organisation", async () => {
    const { reference } = (await addInvoice()).body;
    expect(pointers(await north("POST /invoices", await draft({ reference })))).toEqual([409, ["/reference"]]);
    expect((await addInvoice({ reference }, south)).body.reference).toBe(reference);
  });

  test("writes nothing when two lines have one description", async () => {
    const { body, path } = await addInvoice();
    const sent = await draft({ tags: [(await addTag(north)).id], lines: [line("Oats"), line("Oats")] });
    expect(statuses([await north("POST /invoices", sent), await north(`PUT ${path}`, sent)])).toEqual([409, 409]);
    expect((await north(`GET /invoices?reference=${sent.reference}`)).body.count).toBe(0);
    expect((await north(`GET ${path}`)).body).toEqual(body);
  });

  test("refuses another organisation's customer or tag as one that does not exist", async () => {
    const own = await addTag(north);
    const post = async (customer, tag) => north("POST /invoices", await draft({ customer, tags: [own.id, tag] }));
    const foreign = await post((await addCustomer(south)).id, (await addTag(south)).id);
    expect(pointers(foreign)).toEqual([422, ["/customer", "/tags/1"]]);
    expect((await post(999_999, 999_999)).body).toEqual(foreign.body);
  });

  test("filters, orders and pages", async () => {
    const [zed, amy] = [await addCustomer(north, "Zed Farm"), await addCustomer(north, "Amy Farm")];
    const [red, blue] = [(await addTag(north)).id, (await addTag(north)).id];
    await addInvoice({ reference: "A", customer: zed.id, tags: [red, blue] });
    const { path } = await addInvoice({ reference: "B", customer: amy.id, tags: [blue] });
    await north(`POST ${path}/send`);
    const farms = "customer__name__contains=farm";
    const expected = {
      "reference=A": "A",
      [`${farms}&status=sent`]: "B",
      [`customer=${zed.id}`]: "A",
      [`tags__in=${red}`]: "A",
      [`tags__in=${red},${blue}&ordering=reference`]: "AB",
      [`${farms}&ordering=-reference`]: "BA",
      [`${farms}&ordering=customer__name`]: "BA",
      [`${farms}&ordering=-customer__name`]: "AB",
    };
    for (const [query, found] of Object.entries(expected)) {
      const { count, results } = (await north(`GET /invoices?${query}`)).body;
      expect([query, count, results.map(({ reference }) => reference).join("")]).toEqual([query, found.length, found]);
    }
    expect((await south(`GET /invoices?${farms}`)).body.count).toBe(0);
    const second = await north(`GET /invoices?${farms}&ordering=reference&page_size=1&page=2`);
    expect(second.body).toMatchObject({ count: 2, next: null, results: [{ reference: "B" }] });
  });

  test("has an ETag that covers lines and tags", async () => {
    const { path, etag } = await addInvoice();
    const tagged = await north(`PATCH ${path}`, { tags: [(await addTag(north)).id] }, { "if-match": etag });
    const lined = await north(`PATCH ${path}`, { lines: [line("Oats")] }, { "if-match": tagged.etag });
    expect(statuses([tagged, lined])).toEqual([200, 200]);
    for (const stale of [etag, tagged.etag])
      expect((await north(`PATCH ${path}`, { tags: [] }, { "if-match": stale })).status).toBe(412);
    expect((await north(`GET ${path}`, undefined, { "if-none-match": lined.etag })).status).toBe(304);
  });

  test("lets one of several concurrent If-Match writes through", async () => {
    const tags = [(await addTag(north)).id];
    for (let round = 0; round < 10; round++) {
      const { path, etag } = await addInvoice();
      const changes = [{ tags }, { lines: [line("A")] }, { lines: [line("B")] }, { reference: `Raced ${round}` }];
      // Each round starts with another kind of change.
      const inTurn = changes.map((_, at) => changes[(at + round) % changes.length]);
      const answers = await Promise.all(inTurn.map((each) => north(`PATCH ${path}`, each, { "if-match": etag })));
      expect(statuses(answers)).toEqual([200, 412, 412, 412]);
      expect((await north(`GET ${path}`)).body).toEqual(answers.find(({ status }) => status === 200).body);
    }
  });

  test("never mixes the lines of concurrent writes that have no If-Match", async () => {
    const { path } = await addInvoice();
    const lists = ["A", "B", "C"].map((name) => [line(`${name}1`), line(`${name}2`)]);
    const answers = await Promise.all(lists.map((lines) => north(`PATCH ${path}`, { lines })));
    expect(statuses(answers)).toEqual([200, 200, 200]);
    expect(lists).toContainEqual((await north(`GET ${path}`)).body.lines.map(({ description }) => line(description)));
  });

  test("sends a draft once, however many ask at a time", async () => {
    const { body, path } = await addInvoice();
    const answers = await Promise.all([1, 2, 3, 4].map(() => north(`POST ${path}/send`)));
    expect(statuses(answers)).toEqual([200, 409, 409, 409]);
    expect((await north(`POST ${path}/send`)).status).toBe(409);
    expect((await north(`GET ${path}`)).body).toEqual({ ...body, status: "sent" });
  });
}
